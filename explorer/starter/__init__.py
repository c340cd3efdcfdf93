"""A first study for a model, with comments on what it assumes."""

from explorer.starter.text import starter_study

__all__ = ["starter_study"]
