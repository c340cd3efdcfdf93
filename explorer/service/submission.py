"""The body of a request, as a study that the service is willing to run."""

from base64 import b64decode
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import workers.metrics  # noqa: F401 (slow to import, and the first request is not to wait for it)
from explorer.errors import InputError
from explorer.files import values as v
from explorer.files.documents import in_bulk, parse_json
from explorer.files.places import Document, Invalid, shown
from explorer.files.source import SourceFile, unpacked
from explorer.service import limits
from explorer.service.cron import Cron
from explorer.service.records import now
from explorer.study import Study, study_from_documents
from workers.warning import CodedWarning, coded

_SOURCE = "request"
_WARNINGS_KEPT = 20
#: Far more than any cron line or name of a time zone has.
_LINE_CHARACTERS = 1000


@dataclass(frozen=True)
class Submission:
    """The validated body of a request."""

    study: Study
    timing: dict[str, str]  #: a schedule's `cron` and `timezone`
    earlier_job: str | None  #: the id of the job to start from


def read_submission(file: Path, scheduled: bool) -> Submission:
    """Validates a body. No file that it names is opened."""
    try:
        with in_bulk():
            data = parse_json(file.read_bytes().decode("utf-8-sig"), _SOURCE)
    except UnicodeDecodeError as error:
        raise InputError(f"{_SOURCE}: is not JSON in UTF-8, from byte {error.start:,} on") from None
    fields: dict[str, v.Check[Any]] = {"model": _contents, "study": _contents}
    required = [*fields, "cron"] if scheduled else [*fields]
    fields["source"] = _source
    fields["from"] = lambda value: None if value is None else _text(value)
    if scheduled:
        fields |= {"cron": _text, "timezone": _text}
    with Document(data, _SOURCE).blamed():
        body = v.record(fields, required)(data)
        timing = {"cron": body["cron"], "timezone": body.get("timezone", "UTC")} if scheduled else {}
        if timing:
            Cron(timing["cron"], timing["timezone"]).after(now())
    # Counted before the model is built, so that one far too large is turned away quickly.
    for key, most in (("nodes", limits.NODES), ("members", limits.ELEMENTS)):
        if isinstance(table := body["model"].get(key), dict):
            _at_most(most, len(table), f"model: {key}", key)
    study = study_from_documents(body["study"], body["model"], folder=None)
    study = replace(study, model=replace(study.model, origin=body.get("source")))
    return Submission(study, timing, body.get("from"))


def admit(file: str, scheduled: bool) -> dict[str, Any]:
    """Holds a body to the service's limits, and gives what the queue keeps of it."""
    submission = read_submission(Path(file), scheduled)
    study = submission.study
    _check_size(study)
    warnings = job_warnings(study, study.warnings, scheduled)
    return {"warnings": warnings, "from": submission.earlier_job, **submission.timing}


def job_warnings(study: Study, warnings: Sequence[CodedWarning], scheduled: bool) -> list[str]:
    """Warnings as the queue keeps them."""
    kept = [*coded(_idle_firings(study) if scheduled else (), "idle_schedule"), *warnings]
    if len(kept) > _WARNINGS_KEPT:
        kept[_WARNINGS_KEPT:] = [CodedWarning("more_warnings", f"and {len(kept) - _WARNINGS_KEPT:,} more")]
    return [warning.labelled for warning in kept]


def _check_size(study: Study) -> None:
    problem = study.problem
    model = study.model.document
    nodes = len(model["nodes"])
    elements = sum(member.get("divisions", 1) for member in model["members"].values())
    loads = len(problem.structure.loads.names) * max(nodes, elements)
    _at_most(limits.NODES, nodes, "model: nodes", "nodes")
    _at_most(limits.ELEMENTS, elements, "model: members", "members, with their divisions,")
    _at_most(limits.LOAD_ENTRIES, loads, "model: load_cases", "load entries (cases times model size)")
    _at_most(limits.VARIABLES, len(problem.variables), "study: variables", "variables")
    _at_most(limits.GOALS, len(problem.goals), "study", "objectives and constraints")
    _at_most(limits.CACHE_BYTES, study.settings.solvers.cache_bytes, "study: search.cache_bytes", "bytes")
    for goal in problem.goals:
        table = "objectives" if goal.sense else "constraints"
        _at_most(limits.MODE, goal.mode, f"study: {table}.{goal.name}.mode", "modes")


def _at_most(most: int, found: int, place: str, what: str) -> None:
    if found > most:
        raise InputError(f"{place}: {found:,} {what} are above the service's limit of {most:,}")


def _idle_firings(study: Study) -> Iterator[str]:
    if study.settings.time_limit is None:
        yield "study: search: without a time_limit, the first firing does all and later ones add nothing"
        return
    for key in ("trials", "analyses"):
        if total := getattr(study.settings, key):
            yield f"study: search.{key}: firings add nothing once the store holds {total:,}"


def _contents(value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        hint = "; the service opens no files, so send the contents" if isinstance(value, str) else ""
        raise Invalid(f"expected a JSON object, found {shown(value)}{hint}")
    return value


def _source(value: object) -> SourceFile:
    """The model's own file, which the service only keeps."""
    try:
        packed = b64decode(value if isinstance(value, str) else "?", validate=True)
    except ValueError:
        raise Invalid(f"expected a zip archive in Base64, found {shown(value)}") from None
    return unpacked(packed, f"{_SOURCE}: source")


def _text(value: object) -> str:
    if not isinstance(value, str) or len(value) > _LINE_CHARACTERS:
        raise Invalid(f"expected a line of text, found {shown(value)}")
    return " ".join(value.split())
