"""Stores to report on, and what a report holds."""

import base64
import itertools
import json
import re

import numpy as np

from explorer.store import open_store
from explorer.store.rows import Row
from explorer.store.writer import open_writer
from workers.evaluator import Evaluator


def every_design(study):
    return itertools.product(*(range(len(variable.domain.labels)) for variable in study.problem.variables))


def scored_store(path, study, designs=None):
    """A store of really analysed designs: by default, all that the study has."""
    evaluator = Evaluator(study.problem)
    scores = [
        evaluator.score(np.array(x, float)) for x in (every_design(study) if designs is None else designs)
    ]
    rows = [
        Row(score, study.problem.design_id(score.x), at, "proposal", "test")
        for at, score in enumerate(scores)
    ]
    return store_of(path, study, rows)


def store_of(path, study, rows, batch=1000):
    with open_writer(path, study) as writer:
        for at, row in enumerate(rows, 1):
            writer.add(row)
            if at % batch == 0:
                writer.flush()
    return open_store(path)


def content(page):
    return json.loads(re.search(r'id="content">(.*?)</script>', page)[1])


def unpack(packed):
    return np.frombuffer(base64.b64decode(packed["data"]), f"<{packed['kind']}") * packed.get("scale", 1)
