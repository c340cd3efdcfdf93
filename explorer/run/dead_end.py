"""Noticing at once that critical members keep a loss metric infinite."""

import logging
from dataclasses import replace

from explorer.store.warnings import KeptWarnings
from explorer.store.writer import Writer
from workers.jobs import Score
from workers.problem import Problem, Role
from workers.warning import CodedWarning

_log = logging.getLogger("loadpath")


class DeadEnd:
    """The watch on a run's first scores."""

    def __init__(self, problem: Problem, writer: Writer) -> None:
        self._folder = writer.folder
        sizes = problem.numbers(Role.SIZING, Role.MATERIALS)
        self._only_sizes_vary = len(sizes) == len(problem.variables)
        self._is_watching = not writer.feasible
        self._has_told = False
        #: No design of the study can be feasible.
        self.is_reached = False

    def observe(self, score: Score) -> None:
        if not self._is_watching or score.status != "ok":
            return
        self.is_reached = self._only_sizes_vary and score.is_beyond_sizing
        self._is_watching = bool(score.warnings) and not self.is_reached
        if score.warnings and (self.is_reached or not self._has_told):
            self._has_told = True
            self._tell(score.warnings[0])

    def _tell(self, critical: CodedWarning) -> None:
        message = (
            f"{critical}. Sizes cannot mend that and nothing else varies, so the run stops"
            if self.is_reached
            else f"in the first design, {critical}. The search goes on, since other designs may mend that"
        )
        advice = "Add members or supports that give another load path, or leave these out of `lose`"
        warning = CodedWarning(critical.code, f"{message}. {advice}")
        _log.warning("%s", warning.labelled)
        replace(KeptWarnings.read(self._folder) or KeptWarnings(), run=(warning,)).write(self._folder)
