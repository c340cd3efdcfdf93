"""The ways in which a design can fail to have an answer."""


class AnalysisError(Exception):
    """The design cannot be analysed. The message is written for the user."""


class Mechanism(AnalysisError):
    """The structure can move without straining a member."""


class Collapse(Mechanism):
    """The structure cannot carry one case: it buckles, or the members that could hold it go slack."""

    def __init__(self, message: str, case: int) -> None:
        super().__init__(message)
        self.case = case  #: an index into `Loads.names`

    def anew(self) -> "Collapse":
        """The same without a traceback, which would keep the whole analysis alive."""
        return type(self)(str(self), self.case)


class Buckled(Collapse):
    """A second-order case is beyond the structure's buckling load. Larger sections may mend that."""


class IllConditioned(AnalysisError):
    """The structure is stable, but this solver cannot give its response in double precision."""


class NotPositiveDefinite(AnalysisError):
    """A factorisation or a downdate met a pivot that is not positive."""

    def __init__(self, equation: int) -> None:
        super().__init__(f"the pivot of equation {equation} is not positive")
        self.equation = equation


class NotConverged(AnalysisError):
    """An eigensolver could not vouch for its result."""
