"""Noticing at once that critical members keep a loss metric infinite."""

import logging
from dataclasses import replace

from explorer.store.warnings import KeptWarnings
from explorer.store.writer import Writer
from workers.jobs import Score
from workers.problem import Problem, Role
from workers.warning import CodedWarning

#: Sizes cannot mend a mechanism, but they can a loss that leaves too little stiffness. So a run gives up
#: only when so many proposals, which differ widely in their sizes, have all had critical members.
_PROPOSALS = 3

_log = logging.getLogger("loadpath")


class DeadEnd:
    """The watch on a run's first scores."""

    def __init__(self, problem: Problem, writer: Writer) -> None:
        self._folder = writer.folder
        self._only_sizes_vary = len(problem.numbers(Role.SIZING)) == len(problem.variables)
        self._is_watching = not writer.feasible
        self._trials: set[int] = set()

    @property
    def is_reached(self) -> bool:
        """Whether no design of the study can be feasible."""
        return self._is_watching and self._only_sizes_vary and len(self._trials) >= _PROPOSALS

    def observe(self, trial: int, score: Score) -> None:
        if not self._is_watching or score.status != "ok":
            return
        if not score.warnings:
            self._is_watching = False
            return
        if not self._trials:
            self._tell(score.warnings[0])
        self._trials.add(trial)

    def _tell(self, critical: CodedWarning) -> None:
        advice = (
            "Only sizes vary, which give no other load path, so the run stops if its next designs are "
            "alike. Add members or supports, or leave these out of `lose`"
            if self._only_sizes_vary
            else "The search goes on, since other members or supports may mend that. If none can, add some, "
            "or leave these out of `lose`"
        )
        warning = CodedWarning(critical.code, f"in the first design, {critical}. {advice}")
        _log.warning("%s", warning.labelled)
        replace(KeptWarnings.read(self._folder) or KeptWarnings(), run=(warning,)).write(self._folder)
