"""Static solutions of a design: by a new factorisation, or by an exact update of a cached one."""

METHODS = ("auto", "woodbury", "ldl", "refactor", "skyline", "condense")
