"""One model, analysed for a person to read."""

from explorer.analysis.results import CaseResults, Results
from explorer.analysis.single import analyze

__all__ = ["CaseResults", "Results", "analyze"]
