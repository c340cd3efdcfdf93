"""Standard steel sections by name. `tables/NOTICE.md` credits the sources."""

from explorer.catalogue.standard import FAMILIES, StandardSection, family, find, names, nearest_size

__all__ = ["FAMILIES", "StandardSection", "family", "find", "names", "nearest_size"]
