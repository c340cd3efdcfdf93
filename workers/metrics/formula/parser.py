"""From a formula's text to its steps, by recursive descent. Only what is listed here is understood."""

import difflib
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn

from workers.invalid import Invalid
from workers.metrics.formula.expression import Instruction, ParsedFormula

NAMES = ("N", "My", "Mz", "L", "A", "Iy", "Iz", "r", "E", "fy", "mass")
_CONSTANTS = {"pi": math.pi}
#: The number of arguments of each function; None for two or more.
_FUNCTIONS = {"abs": 1, "sqrt": 1, "exp": 1, "log": 1, "min": None, "max": None, "where": 3}
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
#: A design code's longest rule is a few hundred characters, and nests less than ten deep.
LONGEST, DEEPEST = 2000, 30
#: A message shows so many characters on either side of a slip.
_CONTEXT = 30

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|[^\W\d]\w*|\*\*|[<>=!]=|\S")
_HINTS = {
    "^": "a power is written **",
    "²": "a power is written **",
    "=": "a formula has no assignments, and equality is written ==",
    "&": "write 'and'",
    "|": "write abs(…), or 'or'",
    "if": "write where(condition, a, b)",
    "[": "only round brackets are understood",
    "\N{MINUS SIGN}": "write the minus sign as -",
    "\N{EN DASH}": "write the minus sign as -",
    "\N{MULTIPLICATION SIGN}": "a product is written *",
    "·": "a product is written *",
    "≤": "write <=",
    "≥": "write >=",
    ",": "a comma parts a function's arguments, and decimals take a point",
}


@dataclass(frozen=True)
class _Token:
    text: str  #: empty at the end
    start: int


def parse(text: str) -> ParsedFormula:
    """The expression that `text` states. Raises `Invalid`, which shows the place of the slip."""
    if len(text) > LONGEST:
        raise Invalid(f"a formula may have {LONGEST:,} characters, and this has {len(text):,}")
    return _Parser(text).whole()


class _Parser:
    """Each method reads one level of precedence, as Python has them, and gives the number of its step."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = [_Token(found[0], found.start()) for found in _TOKEN.finditer(text)]
        self._tokens.append(_Token("", len(text.rstrip())))
        self._at = self._depth = 0
        self._steps: list[Instruction] = []

    def whole(self) -> ParsedFormula:
        self._either()
        if self._next.text:
            self._unexpected("an operator")
        return ParsedFormula(tuple(self._steps))

    @property
    def _next(self) -> _Token:
        return self._tokens[self._at]

    def _take(self, *texts: str) -> str | None:
        text = self._next.text
        self._at += text in texts
        return text if text in texts else None

    def _step(self, what: float | str, *operands: int) -> int:
        self._steps.append(Instruction(what, operands))
        return len(self._steps) - 1

    def _chain(self, operators: tuple[str, ...], operand: Callable[[], int]) -> int:
        left = operand()
        while operator := self._take(*operators):
            left = self._step(operator, left, operand())
        return left

    def _either(self) -> int:
        return self._chain(("or",), lambda: self._chain(("and",), self._comparison))

    def _comparison(self) -> int:
        """A sum, or a chain such as a < b < c, which holds if each of its links does."""
        left = self._sum()
        chain = None
        while operator := self._take(*_COMPARISONS):
            right = self._sum()
            link = self._step(operator, left, right)
            chain = link if chain is None else self._step("and", chain, link)
            left = right
        return left if chain is None else chain

    def _sum(self) -> int:
        return self._chain(("+", "-"), lambda: self._chain(("*", "/"), self._factor))

    def _factor(self) -> int:
        self._depth += 1
        if self._depth > DEEPEST:
            self._refuse(f"brackets, signs and powers are nested more than {DEEPEST} deep", self._next)
        if sign := self._take("+", "-"):
            result = self._step("negative", self._factor()) if sign == "-" else self._factor()
        else:
            result = self._atom()
            if self._take("**"):
                result = self._step("**", result, self._factor())
        self._depth -= 1
        return result

    def _atom(self) -> int:
        token = self._next
        if self._take("("):
            inner = self._either()
            self._close(token)
            return inner
        if re.match(r"\.?[0-9]", token.text):
            if math.isinf(number := float(token.text)):
                self._refuse("this number is too large", token)
            self._at += 1
            return self._step(number)
        if self._take(*_FUNCTIONS):
            return self._call(token)
        if self._take(*NAMES, *_CONSTANTS):
            return self._step(_CONSTANTS.get(token.text, token.text))
        if token.text[:1].isalpha() or token.text[:1] == "_":
            self._unknown(token)
        self._unexpected("a number, a name or '('")

    def _call(self, function: _Token) -> int:
        name, bracket = function.text, self._next
        if not self._take("("):
            self._refuse(f"{name} is a function, so write {name}(…)", function)
        arguments = [self._either()]
        while self._take(","):
            arguments.append(self._either())
        self._close(bracket)
        wanted = _FUNCTIONS[name]
        if wanted == len(arguments):
            return self._step(name, *arguments)
        if wanted or len(arguments) < 2:
            takes = "1 argument" if wanted == 1 else f"{wanted or '2 or more'} arguments"
            self._refuse(f"{name} takes {takes}, not {len(arguments)}", function)
        result = arguments[0]
        for argument in arguments[1:]:
            result = self._step(name, result, argument)
        return result

    def _close(self, bracket: _Token) -> None:
        if not self._next.text:
            self._refuse("this bracket is never closed", bracket)
        if not self._take(")"):
            self._unexpected("an operator or ')'")

    def _unknown(self, token: _Token) -> NoReturn:
        is_call = self._tokens[self._at + 1].text == "("
        kind, known = ("function", [*_FUNCTIONS]) if is_call else ("name", [*NAMES, *_CONSTANTS])
        folded = {name.casefold(): name for name in known}
        near = difflib.get_close_matches(token.text[:_CONTEXT].casefold(), folded, 1, cutoff=0.7)
        advice = f"did you mean {folded[near[0]]!r}?" if near else f"the {kind}s are {', '.join(known)}"
        advice = _HINTS["²"] if "²" in token.text else advice
        self._refuse(f"unknown {kind} {token.text[:_CONTEXT]!r}; {advice}", token)

    def _unexpected(self, wanted: str) -> NoReturn:
        token = self._next
        found = repr(token.text[:_CONTEXT]) if token.text else "the end"
        hint = f"; {_HINTS[token.text]}" if token.text in _HINTS else ""
        self._refuse(f"expected {wanted}, found {found}{hint}", token)

    def _refuse(self, cause: str, token: _Token) -> NoReturn:
        line = "".join(each if each.isprintable() else " " for each in self._text)
        first, last = max(token.start - _CONTEXT, 0), token.start + _CONTEXT
        before = "…" * (first > 0) + line[first : token.start]
        after = line[token.start : last] + "…" * (last < len(line))
        shown = f"\n    {(before + after).rstrip()}\n    {' ' * len(before)}^"
        raise Invalid(f"at character {token.start + 1}: {cause}{shown}")
