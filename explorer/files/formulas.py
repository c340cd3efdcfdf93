"""Keeping a spreadsheet from running a name as a formula, by an apostrophe before it."""

import re

#: Text that begins with apostrophes is guarded too, so that reading can always take one off.
_FORMULA = re.compile(r"'*[=+@-]")


def guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text.removeprefix("'") if _FORMULA.match(text) else text
