"""What a later release reads in a model's own file besides, without changing what a study scores."""

import numpy as np

from explorer.files.values import Entries
from explorer.model import Model
from explorer.study import Study
from workers.structure import Property

#: The keys that only design codes use, by their tables.
_FOR_CODES = {"materials": "fu", "load_cases": "kind"}
#: Properties that come from one file by two routes agree to this share.
_ROUND_OFF = 1e-9


def without_new_annotations(study: Study, stored: Model) -> Entries:
    """The study's model, less the strengths, kinds, shapes and spare entries that the stored one lacks."""
    model = study.model
    document = dict(model.document)
    if not model.origin or any(goal.metric.endswith("utilisation") for goal in study.problem.goals):
        return document
    for table in document.keys() & stored.document.keys() & {*_FOR_CODES, "sections"}:
        known = stored.document[table]
        entries = {}
        for name, entry in document[table].items():
            if name not in known:
                # A member that has a new material or section differs itself, unless it hides a standard one.
                if table == "load_cases" or (table == "sections" and stored.library.find(name)):
                    entries[name] = entry
            elif table == "sections":
                is_same = "shape" not in known[name] and _act_alike(name, model, stored)
                entries[name] = known[name] if is_same else entry
            else:
                new = {_FOR_CODES[table]} - known[name].keys()
                entries[name] = {key: value for key, value in entry.items() if key not in new}
        document[table] = entries
    return document


def _act_alike(name: str, model: Model, stored: Model) -> bool:
    one, other = (each.library.get(name) for each in (model, stored))
    columns = slice(Property.A_NOMINAL)
    is_same = np.allclose(one.properties[columns], other.properties[columns], _ROUND_OFF, 0, equal_nan=True)
    return bool(is_same) and one.extras == other.extras
