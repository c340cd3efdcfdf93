"""What every registered format must do, and how the registry chooses one."""

import json
import random

import numpy as np
import pytest

from explorer import formats
from explorer.analysis import analyze
from explorer.errors import InputError
from explorer.files.places import Document
from explorer.formats import FORMATS, Format, load_model, write_model
from explorer.formats.saf import SafWorkbook
from explorer.model import model_from_document
from tests import documents

SUFFIXES = [pytest.param((one, suffix), id=suffix or "folder") for one in FORMATS for suffix in one.suffixes]
#: SAF has units of its own and no masses, so its round trip is tested beside its other cases.
WHOLE = [one for one in SUFFIXES if not isinstance(one.values[0][0], SafWorkbook)]


@pytest.fixture(params=SUFFIXES)
def case(request, tmp_path):
    """A format, and a path for it whose folder does not exist yet."""
    file_format, suffix = request.param
    return file_format, tmp_path / "Träger 梁" / f"model{suffix}"


def frame():
    return model_from_document(documents.frame({"mass_matrix": "lumped"}))


def contents(path):
    return {file: file.read_bytes() for file in path.parent.rglob("*") if file.is_file()}


@pytest.mark.parametrize("case", WHOLE, indirect=True)
def test_a_model_comes_back_with_the_same_results(case):
    file_format, path = case
    model = frame()
    file_format.write(model.document, path)
    assert model.document == frame().document
    assert file_format.recognises(path)
    back = load_model(path)
    assert (back.source, back.units) == (str(path), model.units)
    before, after = analyze(model, 2), analyze(back, 2)
    assert (after.nodes, after.members) == (before.nodes, before.members)
    assert list(after.cases) == list(before.cases)
    assert after.frequencies == pytest.approx(before.frequencies, rel=1e-7)
    for name, expected in before.cases.items():
        np.testing.assert_allclose(after.cases[name].displacements, expected.displacements, atol=1e-10)
        np.testing.assert_allclose(after.cases[name].reactions, expected.reactions, atol=1e-3)


def test_writing_replaces_the_model_and_leaves_nothing_else(case):
    file_format, path = case
    file_format.write(frame().document, path)
    file_format.write(model_from_document(documents.plane()).document, path)
    assert list(load_model(path).document["members"]) == ["slope", "flat"]
    assert list(path.parent.iterdir()) == [path]


def test_a_failed_write_leaves_the_old_model(case, monkeypatch):
    def full_disk(descriptor):
        raise OSError("No space left on device")

    file_format, path = case
    file_format.write(frame().document, path)
    before = contents(path)
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match=r"model.*No space left"):
        file_format.write(model_from_document(documents.plane()).document, path)
    assert contents(path) == before


@pytest.mark.parametrize("damage", [b"", b"Dear Sir,\n", random.Random(0).randbytes(500)], ids=len)
def test_a_file_that_is_no_model_is_refused_by_name(case, damage):
    file_format, path = case
    file_format.write(frame().document, path)
    for file in contents(path):
        file.write_bytes(damage)
    with pytest.raises(InputError) as refusal:
        load_model(path)
    assert str(path) in str(refusal.value)


class Enveloped(Format):
    """A format that shares its suffix with the native JSON."""

    suffixes = (".env.json", ".json")

    def recognises(self, path):
        return path.read_text().startswith('{"envelope"')

    def read(self, path):
        return Document(json.loads(path.read_text())["envelope"], str(path))

    def write(self, document, path):
        path.write_text(json.dumps({"envelope": document}))


def test_formats_that_share_a_suffix_are_read_by_content_and_written_by_name(tmp_path, monkeypatch):
    monkeypatch.setattr(formats, "FORMATS", [Enveloped(), *FORMATS])
    document = frame().document
    for name, enveloped in (("a.ENV.json", True), ("a.v2.json", False), ("env.json", False)):
        path = tmp_path / name
        write_model(document, path)
        assert Enveloped().recognises(path) == enveloped
        assert load_model(path).document == document
        assert load_model(path.replace(tmp_path / "renamed.json")).document == document
