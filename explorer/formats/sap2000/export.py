"""An export's text as tables of rows. A table is parsed only when it is asked for."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field

from explorer.errors import InputError
from explorer.files import values as v
from explorer.files.places import Invalid, Keys, fold, shown, unknown
from explorer.formats.refusals import Refusals
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.syntax import FIELD, row_texts
from explorer.formats.sap2000.unread import HARMLESS
from explorer.formats.sap2000.vocabulary import Kind
from workers.warning import CodedWarning

_HEADING = re.compile(r"\n[ \t]*(?:TABLE[ \t]*:([^\n]*)|END[ \t]+TABLE[ \t]+DATA[^\n]*)", re.IGNORECASE)
_UNUSED = frozenset(("", "0", "no", "none", "n.a.", "default"))
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True, eq=False)
class Block:
    """One table's text."""

    export: "Export"
    title: str
    line: int
    text: str

    @property
    def place(self) -> str:
        return f'line {self.line}, table "{self.title}"'

    def rows(self, kind: Kind | None = None) -> Iterator["ExportRow"]:
        """The rows. Fields that `kind` knows take its spelling, and others in use go into `strange`."""
        known = kind.spellings if kind else {}
        keys: dict[str, tuple[str, bool]] = {}
        for written in row_texts(self.text, self.line, self.export.source):
            row = ExportRow()
            row.block = self
            row.line = written.first
            row.last_line = written.last
            row.strange = ()
            for spelling, quoted, plain, stray in FIELD.findall(written.text):
                if stray:
                    raise row.error(f"expected Field=Value, found {shown(stray)}")
                if spelling not in keys:
                    keys[spelling] = known.get(fold(spelling), spelling), fold(spelling) in known
                key, is_known = keys[spelling]
                if key in row:
                    raise row.error("is given twice", key)
                row[key] = value = plain or quoted.strip()
                if not is_known and (value != "1" if key.endswith("Mod") else value.lower() not in _UNUSED):
                    row.strange = (*row.strange, key)
            yield row


class ExportRow(dict[str, str]):
    """A row's fields. Whatever is wrong with one is reported with its line, table and field."""

    __slots__ = ("block", "last_line", "line", "strange")
    block: Block
    line: int
    last_line: int
    strange: tuple[str, ...]

    @property
    def place(self) -> str:
        return f'line {self.line}, table "{self.block.title}"'

    def message(self, cause: str, key: str | None = None) -> str:
        return f"{self.block.export.source}, {self.place}{f', {key}' if key else ''}: {cause}"

    def error(self, cause: str, key: str | None = None) -> InputError:
        return InputError(self.message(cause, key))

    def text(self, key: str, default: str | None = None) -> str:
        value = self.get(key) or default
        if value is None:
            raise self.error(f"the field {key} is missing")
        return value

    def word(self, key: str, default: str | None = None) -> str:
        return fold(self.text(key, default))

    def name(self, key: str, kind: str, known: Collection[str]) -> str:
        """A reference to something that must be defined."""
        value = self.text(key)
        if value not in known:
            raise self.error(unknown(kind, value, known), key)
        return value

    def number(self, key: str, default: float | None = None, check: v.Check[float] = v.number) -> float:
        if default is not None and not self.get(key):
            return default
        text = self.text(key)
        mark = "," if "," in text else "." if "." in text else None
        if mark:
            export = self.block.export
            export.decimal_marks.add(mark)
            if text[-4:-3] == mark and _GROUPED.fullmatch(text):
                export.grouped.setdefault(mark, (self, key))
        try:
            return check(text.replace(",", ".") if text.count(",") == 1 and "." not in text else text)
        except Invalid as error:
            raise self.error(error.cause, key) from None

    def numbers(self, keys: Iterable[str], check: v.Check[float] = v.number) -> list[float]:
        """Numbers that may be 0 or missing, as most of them are."""
        return [0.0 if self.get(key, "0") == "0" else self.number(key, 0.0, check) for key in keys]

    def flag(self, key: str, default: bool = False) -> bool:
        value = self.get(key)
        if not value:
            return default
        try:
            return value == "Yes" or (value != "No" and v.flag(value))
        except Invalid:
            raise self.error(f"expected Yes or No, found {shown(value)}", key) from None

    def strangeness(self, kind: Kind) -> str:
        key = self.strange[0]
        cause = unknown("field", key, dict.fromkeys(kind.spellings.values()))
        return f"{key}={self[key][:60]} may change the results: {cause}"


@dataclass(eq=False)
class Export:
    """The tables of one file, and the warnings and places that reading them gathers."""

    source: str
    #: Every table that has rows, in the file's order.
    tables: list[Block] = field(default_factory=list)
    end_line: int = 0  #: that of END TABLE DATA
    blocks: dict[Kind, list[Block]] = field(default_factory=dict)
    #: The tables with rows that are neither read nor known to be harmless.
    others: list[Block] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    refusals: Refusals = field(default_factory=Refusals)
    #: The frames without a section. They are no members, so the rows about them are passed over.
    null_frames: set[str] = field(default_factory=set)
    #: The row that each part of the native document comes from.
    places: dict[Keys, ExportRow] = field(default_factory=dict)
    decimal_marks: set[str] = field(default_factory=set)
    #: For each mark, a number in which it could also group thousands.
    grouped: dict[str, tuple[ExportRow, str]] = field(default_factory=dict)

    def warn(self, code: str, cause: str, row: ExportRow | None = None) -> None:
        self.warnings.append(CodedWarning(code, row.message(cause) if row else f"{self.source}: {cause}"))

    def refuse(self, row: ExportRow, cause: str, name: str | None = None) -> None:
        """Notes something that is not supported. Reading goes on, so that all such things are named at once.

        `{}` in `cause` stands for its name, which by default is that of the row's frame.
        """
        name = row.text("Frame") if name is None else name
        self.refusals.add(cause, row.message(cause.replace("{}", repr(name), 1)), name)

    def check_fields(self, row: ExportRow, kind: Kind) -> None:
        """Refuses a row that has a strange field."""
        if row.strange:
            cause = f"{kind.title}: {row.strange[0]}"
            self.refusals.add(cause, row.message(row.strangeness(kind)), next(iter(row.values())))

    def unchecked(self, kind: Kind) -> Iterator[ExportRow]:
        """A table's rows, for a caller that decides by itself what a strange field means."""
        for block in self.blocks.get(kind, ()):
            yield from (row for row in block.rows(kind) if row.get("Frame") not in self.null_frames)

    def rows(self, kind: Kind) -> Iterator[ExportRow]:
        for row in self.unchecked(kind):
            self.check_fields(row, kind)
            yield row

    def single(self, kind: Kind, *, checked: bool = True) -> ExportRow | None:
        rows = list(self.rows(kind) if checked else self.unchecked(kind))
        if len(rows) > 1:
            raise rows[1].error("this table has one row only")
        return rows[0] if rows else None

    def by_name(
        self, kind: Kind, key: str, known: Collection[str] | None = None, *, checked: bool = True
    ) -> dict[str, ExportRow]:
        """A table with one row for each name, which must be among `known` if that is given."""
        found: dict[str, ExportRow] = {}
        for row in self.rows(kind) if checked else self.unchecked(kind):
            name = row.text(key) if known is None else row.name(key, key.lower(), known)
            if found.setdefault(name, row) is not row:
                raise row.error(f"{name!r} is repeated from line {found[name].line}", key)
        return found

    def combination_names(self) -> set[str]:
        return {row.text("ComboName") for row in self.unchecked(sap.COMBINATIONS)}

    def locate(self, keys: Keys) -> str | None:
        rows = (self.places.get(keys[:length]) for length in range(len(keys), 0, -1))
        return next((row.place for row in rows if row), None)

    def check_decimal_marks(self) -> None:
        for row, key in self.grouped.values() if len(self.decimal_marks) > 1 else ():
            cause = f"{row[key]} is ambiguous, since the file has both decimal points and decimal commas"
            raise row.error(cause, key)


def split_tables(text: str, source: str) -> Export:
    export = Export(source)
    text = "\n" + text
    headings = list(_HEADING.finditer(text))
    if not headings or headings[0][1] is None:
        raise InputError(f'{source}: is not a SAP2000 text export, whose tables begin with TABLE:  "NAME"')
    if headings[-1][1] is not None:
        raise InputError(f"{source}: the last line, END TABLE DATA, is missing, so the file may be cut short")
    line = text.count("\n", 0, headings[0].end())
    for heading, end in zip(headings, [*(later.start() for later in headings[1:]), len(text)], strict=True):
        body = text[heading.end() : end]
        export.end_line = line
        if body.strip():
            if heading[1] is None:
                raise InputError(f"{source}, line {line}: there is more text after END TABLE DATA")
            block = Block(export, heading[1].strip().strip('"').strip()[:200], line, body)
            export.tables.append(block)
            key = sap.table_key(block.title)
            kind = sap.kind_of(key)
            # Before version 12, load patterns were called load cases.
            if kind is sap.CASES and "selfwtmult" in body[:2000].lower():
                kind = sap.PATTERNS
            if kind:
                export.blocks.setdefault(kind, []).append(block)
            elif not key.startswith(HARMLESS):
                export.others.append(block)
        line += body.count("\n") + 1
    return export
