"""What to analyse next. Nothing here knows where designs are scored or stored."""

import warnings

from explorer.search.history import History

# Optuna imports tqdm, which in a notebook asks for widgets that nothing here uses.
warnings.filterwarnings("ignore", "IProgress not found")

from explorer.search.search import Search  # noqa: E402

__all__ = ["History", "Search"]
