"""The metric `formula`: a user's own rule or price for each member. Its text is data, and is never run."""

from workers.metrics.formula.metric import Formula

__all__ = ["Formula"]
