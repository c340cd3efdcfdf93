"""What to analyse next. Nothing here knows where designs are scored or stored."""

from explorer.search.history import History
from explorer.search.search import Search

__all__ = ["History", "Search"]
