"""Joins the page's files and its content into one document."""

import base64
import hashlib
import html
import json
from importlib.resources import files
from string import Template

from explorer.report.packing import Json

_DRAWING = ("camera", "scene", "design", "states", "paint", "diagrams", "arrows", "views", "viewer")
_VIEWER = ("text", "tables", "colours", *_DRAWING, "checks", "member", "forces", "analysis", "note")
#: For each kind of report, its scripts in order. They share one scope, and the last one starts the page.
_SCRIPTS = {
    "model": (*_VIEWER, "model"),
    "study": (*_VIEWER, "columns", "charts", "front", "parallel", "picked", "why", "findings", "study"),
    "comparison": ("text", "tables", "colours", "charts", "comparison"),
}


def assemble(content: Json) -> str:
    kind = content["kind"]
    scripts = ['"use strict";\n' + "\n".join(_read(f"{name}.js") for name in _SCRIPTS[kind])]
    if "charts" in _SCRIPTS[kind]:
        scripts.insert(0, (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"))
    # Without "<", no name in the data can end the element that holds it.
    data = json.dumps(content, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    return Template(_read("frame.html")).substitute(
        title=html.escape(content["title"].encode(errors="replace").decode()),
        hashes=" ".join(map(_hash, scripts)),
        style=_read("style.css"),
        body=Template(_read(f"{kind}.html")).substitute(
            viewer=_read("viewer.html"), results=_read("results.html")
        ),
        data=data,
        scripts="\n".join(f"<script>{script}</script>" for script in scripts),
    )


def _read(name: str) -> str:
    return (files(__package__) / "page" / name).read_text(encoding="utf-8")


def _hash(script: str) -> str:
    """How the page's security policy names a script, so that the browser runs no other."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
