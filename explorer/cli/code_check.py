"""The options and the tables of `analyze --code`."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from explorer.cli.output import counted, format_facts, format_table
from explorer.cli.tables import USUAL_WIDTH
from explorer.errors import InputError

if TYPE_CHECKING:
    from explorer.analysis.code_check import CodeResults

_PANEL = "Steel design"
Code = Annotated[
    str | None,
    typer.Option(
        "--code",
        metavar="CODE",
        help="Check the members: en1993, aisc360-lrfd or aisc360-asd.",
        rich_help_panel=_PANEL,
    ),
]
Stability = Annotated[
    str | None,
    typer.Option(
        metavar="auto|none",
        help="Whether to add the code's imperfections and second-order effects.",
        rich_help_panel=_PANEL,
    ),
]
CodeCases = Annotated[
    list[str] | None,
    typer.Option(
        "--case", metavar="NAME", help="Check this case or envelope. Repeat for more.", rich_help_panel=_PANEL
    ),
]
CodeParameters = Annotated[
    list[str] | None,
    typer.Option(
        "--parameter",
        metavar="KEY=VALUE",
        help="A parameter of the code. Repeat for more.",
        rich_help_panel=_PANEL,
    ),
]
WorkedMembers = Annotated[
    list[str] | None,
    typer.Option(
        "--member",
        metavar="ID",
        help="Show this member's working. Default: the worst.",
        rich_help_panel=_PANEL,
    ),
]

_STAGES = {"cross_section": "Cross-section", "stability": "Stability"}


def code_request(
    code: str | None, stability: str | None, cases: list[str] | None, parameters: list[str] | None
) -> dict[str, Any] | None:
    """The options as `loadpath.analyze` takes them."""
    pairs = [text.partition("=") for text in parameters or ()]
    for key, sign, _ in pairs:
        if not sign:
            raise InputError(f"--parameter: expected KEY=VALUE, found {key!r}")
    given = {
        "stability": stability,
        "cases": cases,
        "parameters": {key: _value(text) for key, _, text in pairs},
    }
    given = {key: value for key, value in given.items() if value}
    if code is None and given:
        raise InputError("--stability, --case and --parameter need --code")
    return None if code is None else {"code": code, **given}


def _value(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def code_summary(results: "CodeResults", worked: Sequence[str]) -> Iterator[str]:
    ranked = results.ranked()
    failing = sum(member.ratio > 1 for _, member in ranked)
    facts = {
        "Code": f"{results.title}, stability {results.stability}"
        + (f", sway 1/{1 / results.lean:.0f}" if results.lean else ""),
        "Utilisation": f"{results.ratio:.3f}; {counted(failing, 'member') if failing else 'none'} above 1",
    }
    yield format_facts(facts)
    rows = [[name, round(member.ratio, 3), member.case, member.clause] for name, member in ranked]
    yield format_table(["member", "ratio", "case", "clause"], rows)
    for name in worked or [name for name, _ in ranked[:1]]:
        member = results.members[name]
        for stage, title in _STAGES.items():
            if clauses := member.clauses[stage]:
                values = (
                    f"{symbol} = {value:.4g} {results.units.get(symbol, '')}".rstrip()
                    for symbol, value in member.values[stage].items()
                )
                ratios = (f"  {ratio:7.3f}  {clause}" for clause, ratio in clauses.items())
                yield "\n".join([f"{title} of {name} in {member.case}", *_columns(list(values)), *ratios])


def _columns(cells: list[str]) -> Iterator[str]:
    width = max(map(len, cells), default=0) + 2
    count = max((USUAL_WIDTH - 2) // width, 1)
    for first in range(0, len(cells), count):
        yield "  " + "".join(cell.ljust(width) for cell in cells[first : first + count]).rstrip()
