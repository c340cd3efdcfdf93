"""An exported design's origin and warnings, as lines before the first table, where SAP2000 reads nothing."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from workers.warning import CodedWarning, from_records, to_records

_HEAD = "Loadpath warning: "
_LINE = re.compile(rf"^{_HEAD}(.*?)\r?$", re.MULTILINE)
_ORIGIN_HEAD = "Loadpath export: "
_ORIGIN_LINE = re.compile(rf"(?<![^\r\n]){_ORIGIN_HEAD}([^\r\n]*)")
_TABLE = re.compile(r"(?<![^\r\n])[ \t]*TABLE[ \t]*:", re.IGNORECASE)


def with_warnings(text: str, document: Mapping[str, Any]) -> str:
    """The text of an export, with the document's origin and warnings in place of any that it had."""
    table = _TABLE.search(text)
    start = table.start() if table else 0
    lines = text[:start].splitlines(keepends=True)
    kept = [line for line in lines if not line.startswith((_HEAD, _ORIGIN_HEAD))]
    ending = next((one for one in ("\r\n", "\r") if one in text), "\n")
    if "exported_from" in document:
        kept.append(f"{_ORIGIN_HEAD}{json.dumps(document['exported_from'])}{ending}")
    # In ASCII, which every code page has.
    labels = (
        one.labelled.encode("ascii", "replace").decode() for one in from_records(document.get("warnings", ()))
    )
    return "".join([*kept, *(f"{_HEAD}{' '.join(label.split())}{ending}" for label in labels), text[start:]])


def read_preamble(text: str) -> dict[str, Any]:
    """Those lines, as a native document holds them."""
    table = _TABLE.search(text)
    head = text[: table.start() if table else 0]
    entries: dict[str, Any] = {"warnings": to_records(map(CodedWarning.from_labelled, _LINE.findall(head)))}
    if origin := _ORIGIN_LINE.search(head):
        with suppress(ValueError, RecursionError):  # The line is only a remark, which anyone may edit.
            entries["exported_from"] = json.loads(origin[1])
    return entries
