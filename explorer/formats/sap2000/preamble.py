"""An exported design's warnings, as lines before the first table, where SAP2000 reads nothing."""

import re
from collections.abc import Mapping
from typing import Any

from workers.warning import CodedWarning, from_records, to_records

_HEAD = "Loadpath warning: "
_LINE = re.compile(rf"^{_HEAD}(.*?)\r?$", re.MULTILINE)
_TABLE = re.compile(r"(?<![^\r\n])[ \t]*TABLE[ \t]*:", re.IGNORECASE)


def with_warnings(text: str, document: Mapping[str, Any]) -> str:
    """The text of an export, with the document's warnings in place of any that it had."""
    table = _TABLE.search(text)
    start = table.start() if table else 0
    kept = [line for line in text[:start].splitlines(keepends=True) if not line.startswith(_HEAD)]
    ending = next((one for one in ("\r\n", "\r") if one in text), "\n")
    # In ASCII, which every code page has.
    labels = (
        one.labelled.encode("ascii", "replace").decode() for one in from_records(document.get("warnings", ()))
    )
    return "".join([*kept, *(f"{_HEAD}{' '.join(label.split())}{ending}" for label in labels), text[start:]])


def read_warnings(text: str) -> list[dict[str, str]]:
    """Those lines, as a native document holds them."""
    table = _TABLE.search(text)
    return to_records(map(CodedWarning.from_labelled, _LINE.findall(text, 0, table.start() if table else 0)))
