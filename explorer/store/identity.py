"""Tying a folder to one study: making a new store, or making sure that an old one is this study's."""

import hashlib
import json
import os
import platform
import re
import shlex
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib import metadata
from itertools import count, islice
from typing import Any

from explorer.errors import InputError
from explorer.store import parts
from explorer.store.annotations import without_new_annotations
from explorer.store.differences import differences
from explorer.store.layout import (
    DESIGNS,
    FORMAT,
    FROM,
    MANIFEST,
    MODEL,
    ORIGIN,
    REVISION,
    RUN,
    SCRATCH,
    SEEDS,
    STUDY,
    WARNINGS,
    Folder,
)
from explorer.store.revision import CURRENT, Revision, open_revision
from explorer.store.rows import RowFormat
from explorer.store.warnings import KeptWarnings
from explorer.study import Study, study_from_documents

_PACKAGES = ("loadpath", "numpy", "scipy", "cvxopt", "numba", "optuna", "distributed", "pyarrow")
_DIFFERENCES_SHOWN = 8


def refuse_foreign_files(folder: Folder) -> None:
    """A new store must not overwrite the user's files. What a killed first run left is ours."""
    if (folder.path / MANIFEST).exists() or (folder.path / SCRATCH).exists():
        return
    for name in (STUDY, MODEL, DESIGNS, RUN, WARNINGS, REVISION, FROM, SEEDS):
        if (folder.path / name).exists():
            raise InputError(
                f"{folder.path}: this is not a result store, and a new one would overwrite its '{name}'. "
                "Write the results to another folder."
            )


def bind(folder: Folder, study: Study, form: RowFormat) -> None:
    """Make the folder this study's store, unless it is that already. The caller holds the lock."""
    (folder.path / SCRATCH).mkdir(exist_ok=True)
    if (folder.path / MANIFEST).exists():
        _refuse_changes(folder, study)
        # Only the search settings may be new. The rest stays as written, to match the manifest's digest.
        folder.write_json(STUDY, folder.read_json(STUDY) | {"search": study.document.get("search", {})})
        _keep_origin(folder, study)
        open_revision(folder, form)
        (KeptWarnings.read(folder) or KeptWarnings()).with_inputs(study.warnings).write(folder)
        return
    if folder.parts() and len(parts.read_parts(folder, ["design_id"])):
        raise InputError(f"{folder.path}: the store has designs, but its {MANIFEST} is missing.")
    (folder.path / DESIGNS).mkdir(exist_ok=True)
    for empty in folder.parts():
        empty.unlink()
    # A part without rows gives readers the schema from the first moment.
    parts.append_folded(folder, form.folded([]), form.schema)
    _keep_origin(folder, study)
    folder.write_json(MODEL, study.model.document, indent=None)
    folder.write_json(STUDY, {**study.document, "model": MODEL})
    Revision(CURRENT).write(folder)
    KeptWarnings(study.warnings).write(folder)
    folder.write_json(
        MANIFEST,
        {
            "format": FORMAT,
            "created_at": datetime.now(UTC).isoformat(timespec="seconds"),
            **describe_columns(study),
            "digest": _digest(_essence(study.document, study.model.document)),
            "versions": versions(),
        },
    )


def _keep_origin(folder: Folder, study: Study) -> None:
    """Keeps the latest copy of the model's own file, whose tables that are not read may have changed."""
    if origin := study.model.origin:
        folder.replace(folder.path / ORIGIN, origin.packed())


def versions() -> dict[str, str]:
    return {"python": platform.python_version(), **{name: metadata.version(name) for name in _PACKAGES}}


def describe_columns(study: Study) -> dict[str, Any]:
    variables = study.problem.variables
    goals = study.problem.goals
    names = [variable.name for variable in variables] + [goal.name for goal in goals]
    return {
        "variables": [variable.name for variable in variables],
        "objectives": {goal.name: "min" if goal.sense > 0 else "max" for goal in goals if goal.sense},
        "constraints": [goal.name for goal in goals if not goal.sense],
        "units": {name: study.unit(name) for name in names},
    }


def _refuse_changes(folder: Folder, study: Study) -> None:
    manifest = folder.manifest()
    documents = folder.read_json(STUDY), folder.read_json(MODEL)
    stored = _essence(*documents)
    if _digest(stored) != manifest["digest"]:
        raise InputError(
            f"{folder.path}: the store's own {STUDY} or {MODEL} has been edited, and no longer describes its "
            "designs. Undo the change, or write to another folder with --out."
        )
    given = _essence(study.document, study.model.document)
    if stored != given:
        # Another release may have spelt the same study otherwise, so compare with today's reading of it.
        reread = study_from_documents(*documents, source=str(folder.path / STUDY))
        stored = _essence(reread.document, reread.model.document)
        given = _essence(study.document, without_new_annotations(study, reread.model))
    found = [line for key in given for line in islice(differences(stored[key], given[key], key), 100)]
    if not found:
        # A design's id, and the data set's schema, depend on the order of the columns.
        now = describe_columns(study)
        found = [
            f"the order of the {kind} has changed"
            for kind in ("variables", "objectives", "constraints")
            if list(manifest[kind]) != list(now[kind])
        ]
    if found:
        more = ["and more"] if len(found) > _DIFFERENCES_SHOWN else []
        lines = "".join(f"\n  {line}" for line in [*found[:_DIFFERENCES_SHOWN], *more])
        earlier = (
            "\nIf you have changed nothing, the earlier release that made this store read the model's file "
            f"otherwise. `loadpath run {folder.path / STUDY} --out {folder.path}` keeps that reading."
        )
        raise InputError(
            f"{folder.path}: this store holds the results of a different study or model:{lines}\n"
            f"Undo the change, or start a new store from these designs:\n  {_from_command(folder, study)}"
            f"{earlier if Revision.read(folder).number < CURRENT else ''}"
        )


def _from_command(folder: Folder, study: Study) -> str:
    """The command that runs a study from a store into a free folder beside it."""
    old = folder.path if folder.path.name not in ("", "..") else folder.path.resolve()
    stem = re.sub(r"-\d{1,3}$", "", old.name)
    new = next(path for n in count(2) if not os.path.lexists(path := old.with_name(f"{stem}-{n}")))
    if not os.path.isfile(study.source):
        return f"loadpath.run(study, {str(new)!r}, start_from={str(old)!r})"
    return shlex.join(["loadpath", "run", study.source, "--from", str(old), "--out", str(new)])


def _essence(study: Mapping[str, Any], model: Mapping[str, Any]) -> Any:
    """What must stay the same for the life of a store, as JSON reads it back."""
    fixed = {key: value for key, value in study.items() if key not in ("format", "model", "search")}
    return json.loads(json.dumps({"study": fixed, "model": model}))


def _digest(essence: object) -> str:
    return hashlib.sha256(json.dumps(essence, sort_keys=True).encode()).hexdigest()
