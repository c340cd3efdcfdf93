"""The examples of each page run, in order, in a scratch folder that has a copy of configs/.

A `python` block is executed, and so is each `loadpath …` line of an `sh` block. A `yaml` block whose
first line is `# NAME.yaml` is saved under that name. No other block is run.
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import loadpath
from explorer.cli import main
from tests.runs import ENVIRONMENT, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


def blocks(page):
    """The language, the number of lines above, and the text of each fenced block."""
    text = page.read_text(encoding="utf-8")
    for found in BLOCK.finditer(text):
        indent, language, body = found.groups()
        yield language, text.count("\n", 0, found.start(3)), re.sub(f"(?m)^{indent}", "", body)


def exit_code(line):
    words = shlex.shlex(line, posix=True, punctuation_chars=True)
    words.whitespace_split = True
    words = list(words)
    if {">", ">>", "<", "|", "&&", ";"} & set(words):
        command = f"{shlex.quote(sys.executable)} -m explorer"
        return subprocess.run(f'loadpath() {{ {command} "$@"; }}; {line}', shell=True, timeout=120).returncode
    with pytest.raises(SystemExit) as ended:
        main(words[1:])
    return ended.value.code or 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", ENVIRONMENT["PYTHONPATH"])
    names = {"__name__": "__main__"}
    for language, above, text in blocks(page):
        if language == "yaml" and (named := re.match(r"# (\S+\.yaml)\n", text)):
            Path(named[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(named[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            # The padding makes a traceback point at the page's own line.
            exec(compile("\n" * above + text, str(page), "exec"), names)
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                if line.startswith("loadpath "):
                    assert exit_code(line) == 0, f"{page.name}, after line {above}: {line}"


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    broken = []
    for page in PAGES:
        prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
        for name, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", prose):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []


def test_the_python_page_has_every_public_name_and_promises_nothing_that_is_missing():
    text = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert [name for name in loadpath.__all__ if not re.search(rf"`{name}[`(]", text)] == []
    tables = re.findall(r"(?m)^\| `(\w+)` \|.*\n\| ---.*\n((?:\|.*\n)+)", text)
    assert tables
    for name, rows in tables:
        kind = getattr(loadpath, name)
        has = {*dir(kind), *getattr(kind, "__dataclass_fields__", ["path"])}
        promised = {word for row in rows.splitlines() for word in re.findall(r"`(\w+)", row.split("|")[1])}
        assert promised <= has, name
