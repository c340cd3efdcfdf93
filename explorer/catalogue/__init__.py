"""Standard steel sections by name, and the user's own tables. `tables/NOTICE.md` credits the sources."""

from explorer.catalogue.standard import FAMILIES, StandardSection, family, find, names

__all__ = ["FAMILIES", "StandardSection", "family", "find", "names"]
