"""How a row is spelt: `Field=Value` pairs, on lines that ` _` or an open quote continues."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from explorer.errors import InputError

FIELD = re.compile(
    r"""([^\s="]++) [ \t]* = (?:
            [ \t]* "([^"]*+ (?: "[^=]* )?)"  # in quotes; a name may hold one itself, for inches
          | [ \t]*+ ([^\s"=][^\s=]*+) (?!\S)
          | (?!\S)
        )
        | (\S+)  # whatever is no field, so that nothing is passed over
    """,
    re.VERBOSE | re.ASCII,
)
#: The rest of a quoted text. A quote after `=` opens another, so the first was never closed.
_CLOSING = re.compile(r'[^"]*(?<!=)"')
_BARE = re.compile(r"[A-Za-z0-9.,+/-]+")
#: SAP2000 continues rows that are longer.
WIDTH = 240


@dataclass(frozen=True, slots=True)
class RowText:
    """A row on one line, and the lines of the file that it takes."""

    first: int
    last: int
    text: str


def row_texts(table: str, first_line: int, source: str) -> Iterator[RowText]:
    """The rows in a table's text."""
    pending = ""
    first = first_line
    is_quoted = False
    for number, raw in enumerate(table.split("\n"), first_line):
        line = raw.rstrip()
        if not pending:
            first = number
        if is_quoted and '"' in line and not _CLOSING.match(line):
            break
        is_continued = line.endswith((" _", "\t_"))
        pending += line[:-1] if is_continued else line
        is_quoted = '"' in pending and _is_open(pending)
        if is_continued or is_quoted:
            pending += " "
        elif pending:
            yield RowText(first, number, pending)
            pending = ""
    if pending:
        cause = "a quote is never closed" if is_quoted else "the table ends within a continued row"
        raise InputError(f"{source}, line {first}: {cause}")


def _is_open(row: str) -> bool:
    """Whether a row ends within quotes, as it does where its notes hold a line break."""
    follows_equals = row[: row.rfind('"')].rstrip().endswith("=")
    return follows_equals and any(stray for *_, stray in FIELD.findall(row))


def spelt(value: object, decimal_mark: str = ".") -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, str):
        return value if _BARE.fullmatch(value) else f'"{value}"'
    if isinstance(value, float):
        return repr(float(value) + 0.0).removesuffix(".0").upper().replace(".", decimal_mark)
    return str(value)


def row_lines(fields: Mapping[str, object], decimal_mark: str = ".") -> list[str]:
    """A row as SAP2000 lays it out."""
    lines = [""]
    for key, value in fields.items():
        field = f"   {key}={spelt(value, decimal_mark)}"
        if lines[-1] and len(lines[-1]) + len(field) > WIDTH - 2:
            lines[-1] += " _"
            lines.append("     ")
        lines[-1] += field
    return lines
