"""From a study's file or mapping to a `Study`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from os import PathLike
from os.path import lexists
from pathlib import Path
from typing import Any, TypeAlias

from explorer.errors import InputError
from explorer.files import values as v
from explorer.files.arguments import as_document, as_path
from explorer.files.documents import read_document
from explorer.files.places import Document, Invalid, Keys, fold, nearest, unknown, within
from explorer.files.text import no_such_file, read_text
from explorer.files.values import Entries
from explorer.formats import ModelSource, read_model
from explorer.model import Model
from explorer.model.model import build_model
from explorer.settings import SearchSettings
from explorer.study.candidates import with_candidates
from explorer.study.columns import check_names
from explorer.study.doubts import study_warnings
from explorer.study.goals import build_goal
from explorer.study.schema import clean_study, declarations, search
from explorer.study.studied_model import StudiedModel
from explorer.study.study import Study
from explorer.study.support_axes import check_support_range
from workers.problem import Goal, Problem, Role, Solvers, Variable
from workers.problem.variables import Declaration
from workers.structure import Structure

_GOAL_TABLES = "objectives", "constraints"
_STUDY_KEYS = ("model", "shells_as_panels", "candidates", "variables", "objectives", "constraints", "search")


#: A study, its file, or a mapping of the same keys.
StudySource: TypeAlias = Study | str | PathLike[str] | Mapping[str, Any]


def load_study(path: StudySource, model: ModelSource | None = None) -> Study:
    """Reads and validates a study, from a file or a mapping. `model` replaces the one that it names."""
    if isinstance(path, Study):
        if model is None:
            return path
        found = Document(path.document, path.source)
        return _build(found, _model(found, model))
    if isinstance(path, Mapping):
        found, folder = as_document("study", path), Path()
    else:
        path = as_path("study", path, "a Study, a mapping or a path")
        found, folder = read_document(path), path.parent

    def named_model(value: object) -> ModelSource:
        if isinstance(path, Mapping) and isinstance(value, Model | Mapping):
            return value
        model_path = folder / v.file_name(value)
        if model is None and not lexists(model_path):
            raise Invalid(no_such_file(model_path))
        return model_path

    with found.blamed():
        head, _ = _split(found.data)
        reading = v.record({"model": named_model, "shells_as_panels": v.flag})(head)
        if model is None and "model" not in reading:
            keys = [str(key) for key in v.mapping(found.data)]
            if slip := nearest("model", keys):
                raise Invalid(unknown("key", slip, _STUDY_KEYS), slip)
            if isinstance(path, Mapping):
                raise Invalid("'model' is missing: give load_study a model")
            raise Invalid("'model' is missing: a study names the file of its model")
    source = reading["model"] if model is None else model
    return _build(found, _model(found, source, shells_as_panels=reading.get("shells_as_panels", False)))


def _model(study: Document, source: ModelSource, *, shells_as_panels: bool = False) -> Model:
    """A study's model, with its candidates."""
    found, folder = read_model(source, shells_as_panels=shells_as_panels)
    extended = with_candidates(study, found)
    return source if isinstance(source, Model) and extended is found else build_model(extended, folder)


def study_from_documents(
    study: object, model: object, source: str = "study", folder: Path | None = None
) -> Study:
    """Validates a study's mapping against a model's. The study's `model` key is ignored."""
    found = Document(study, source)
    return _build(found, build_model(with_candidates(found, Document(model, "model")), folder))


def is_study(path: str | PathLike[str]) -> bool:
    """Whether a file is meant as a study rather than a model, valid or not."""
    path = Path(path)
    if path.suffix.lower() not in (".yaml", ".yml", ".json"):
        return False
    try:
        # This spares a large model from being parsed twice.
        if not re.search(r"variables|objectives|model\W{0,3}:", read_text(path).content.lower()):
            return False
        data = read_document(path).data
    except InputError:
        return False
    keys = {fold(key) for key in data} if isinstance(data, dict) else set()
    return bool(keys.intersection(_STUDY_KEYS)) and not {"nodes", "members"} <= keys


def _split(data: object) -> tuple[Entries, Entries]:
    """The keys of a study that say how to read its model, and all else."""
    if data is None:
        raise Invalid("is empty")
    given = v.mapping(data)
    top = {fold(str(key)): value for key, value in given.items()}
    if {"nodes", "members"} <= top.keys() and "variables" not in top:
        raise Invalid("is a model, where a study is expected")
    v.record({"format": v.format_version})({"format": top.get("format", 1)})
    models = [key for key in given if fold(str(key)) == "model"]
    if len(models) > 1:
        raise Invalid("'model' is given twice", models[1])
    models += [key for key in given if fold(str(key)) == "shellsaspanels"]
    return {key: given[key] for key in models}, {key: given[key] for key in given if key not in models}


def _build(found: Document, model: Model) -> Study:
    studied = StudiedModel(model)
    with found.blamed():
        document = clean_study(_split(found.data)[1], model.dimension)
        with within("variables"):
            keys, structure = _variables(document["variables"], studied)
        variables = tuple(keys)
        columns: list[tuple[str, Keys]] = [(one.name, ("variables", key)) for one, key in keys.items()]
        goals = _goals(document, studied, variables)
        columns += [(name, (table, name)) for table in _GOAL_TABLES for name in document.get(table, ())]
        check_names(columns)
        problem = Problem(structure, variables, goals)
        check_support_range(problem)
        with within("search"):
            settings = _settings(SearchSettings(), document.get("search", {}), problem)
    warnings = study_warnings(found, model, problem)
    return Study(model, problem, settings, document, found.source, warnings)


def _goals(document: Entries, model: StudiedModel, variables: Sequence[Variable]) -> tuple[Goal, ...]:
    goals = []
    for table in _GOAL_TABLES:
        for name, entries in document.get(table, {}).items():
            with within(table, name):
                goals.append(build_goal(name, entries, model, variables))
    return tuple(goals)


def study_beside(study: Study, data: object, source: str) -> Study:
    """Another study of the same model. If its variables are the same too, they are not built again."""
    found = Document(data, source)
    with found.blamed():
        document = clean_study(_split(data)[1], study.model.dimension)
        if list(document["variables"].items()) == list(study.document["variables"].items()):
            goals = _goals(document, StudiedModel(study.model), study.problem.variables)
            problem = replace(study.problem, goals=goals)
            settings = _settings(SearchSettings(), document.get("search", {}), problem)
            return Study(study.model, problem, settings, document, source)
    return _build(found, study.model)


def with_search(study: Study, **given: object) -> Study:
    """`study` with some keys of its `search` block replaced. A value of None changes nothing."""
    entries = {key: value for key, value in given.items() if value is not None}
    with Document(entries, "search").blamed():
        return replace(study, settings=_settings(study.settings, search(entries), study.problem))


def _settings(settings: SearchSettings, entries: Entries, problem: Problem) -> SearchSettings:
    if entries.get("sampler") == "cmaes" and (count := len(problem.objectives)) > 1:
        raise Invalid(f"cmaes takes one objective, and the study has {count}; use nsga2", "sampler")
    of_solvers = {field.name: entries[field.name] for field in fields(Solvers) if field.name in entries}
    others = {key: value for key, value in entries.items() if key not in of_solvers}
    return replace(settings, solvers=replace(settings.solvers, **of_solvers), **others)


def _variables(table: Entries, model: StudiedModel) -> tuple[dict[Variable, str], Structure]:
    """Every variable in the file's order with its key there, and the structure that they vary."""
    by_role: dict[Role, list[Declaration]] = {}
    for declaration in declarations(table):
        by_role.setdefault(declaration.kind.role, []).append(declaration)
    structure = model.structure
    variables: dict[str, list[Variable]] = {}
    for alike in by_role.values():
        built = alike[0].kind.build_together(alike, model, structure)
        structure = built.structure
        variables |= built.variables
    return {variable: name for name in table for variable in variables[name]}, structure
