"""Natural frequencies and mode shapes."""

EIGENSOLVERS = ("auto", "update", "lanczos")
