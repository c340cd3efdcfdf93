"""Natural frequencies and mode shapes."""

EIGENSOLVERS = ("auto", "update", "substructure", "lanczos")
