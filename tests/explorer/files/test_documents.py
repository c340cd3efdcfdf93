import json
import os

import pytest
import yaml

from explorer.errors import InputError
from explorer.files import limits
from explorer.files.documents import parse_json, read_document
from explorer.files.places import nearest
from explorer.files.text import decode, read_text
from explorer.files.writing import replacing
from explorer.files.yaml_reader import line_of, parse_yaml
from explorer.formats.native import Json, Yaml


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, newline):
    text = decode(f"a: Stütze{newline}b: 1".encode(encoding), "f")
    assert (text.content, text.warnings) == ("a: Stütze\nb: 1", ())


def test_a_code_page_is_assumed_aloud():
    text = decode("a: 1\nb: Stütze".encode("cp1252"), "f")
    assert text.content.endswith("Stütze")
    assert "line 2" in text.warnings[0]
    assert "'Stütze'" in text.warnings[0]


def test_one_stray_byte_does_not_garble_a_utf8_file():
    with pytest.raises(InputError, match="line 2: the byte 0xB0 is not UTF-8"):
        decode("a: Stütze\n".encode() + b"# 20 \xb0C", "f")


def test_files_that_cannot_be_read(tmp_path):
    (tmp_path / "frame.yaml").write_bytes(b"PK\x03\x04\x00\x00\x00\x00")
    (tmp_path / "huge").touch()
    os.truncate(tmp_path / "huge", limits.FILE_BYTES + 1)
    causes = {
        "frame.yaml": "not a text file",
        "frme.yaml": "did you mean 'frame.yaml'",
        "huge": "256 MiB",
        "": "folder",
    }
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name)


def test_scalars_stay_as_they_were_typed():
    found = parse_yaml("010: [no, 2e11, 1.10, 1:30, 2024-01-02, ~, 'null']", "f")
    assert found == {"010": ["no", "2e11", "1.10", "1:30", "2024-01-02", None, "null"]}
    assert parse_json('{"a": [1.10, NaN, true]}', "f") == {"a": ["1.10", "NaN", True]}


def test_anchors_and_merges():
    found = parse_yaml("a: &one {x: p, y: q}\nb: {y: r, <<: *one}\nc: *one", "f")
    assert found == {"a": {"x": "p", "y": "q"}, "b": {"x": "p", "y": "r"}, "c": {"x": "p", "y": "q"}}


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12))
CHAIN = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(2000))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a:\n  1: x\n  '1': y", "line 3: the key '1' is repeated"),
        ("a:\n\tb: 1", "line 2.*not tabs"),
        ("a: [1, 2\nb: 3", "line 2.*from line 1"),
        ("a: 1\n---\nb: 2", "second document"),
        ("a: !thing b", "tag '!thing' is not supported"),
        ("a: &x [*x]", "no complete anchor"),
        ("[1]: 2", "a key must be a name"),
        ("a: {<<: 1}", "merges mappings"),
        ("a: 1\nb: \x07", r"line 2.*U\+0007"),
        ("[" * 100_000, "limit of 40 levels"),
        (BOMB, "aliases expand"),
        (CHAIN, "aliases nest"),
    ],
    ids=lambda value: ascii(value[:12]),
)
def test_yaml_that_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_yaml(text, "f")


@pytest.mark.parametrize(
    ("text", "cause"),
    [('{"a": 1,\n\t"a": 2}', "line 2.*repeated"), ('{"a": 1,\n}', "line 2"), ("[" * 100_000, "nesting")],
    ids=["repeat", "comma", "deep"],
)
def test_json_that_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_json(text, "f")


def test_lines_are_found_under_any_spelling():
    text = "x: {a: [1, {b: 2}]}\nLoad Cases:\n  A: 1\n  a:\n    - 5\n    - 6\ny:\n  A: 1\n  a: 2\n"
    assert line_of(text, ("y", "a")) == "line 9"
    assert line_of(text, ("load_cases", "a", 1)) == "line 6"
    assert line_of(text, ("y", "missing")) == "line 7"
    assert line_of(text, ("missing",)) is None


def test_the_nearest_name():
    assert nearest("sectoin", ["section", "material"]) == "section"
    assert nearest("xu", ["ux", "uy"]) == "ux"
    assert nearest("zzz", ["section"]) is None
    assert nearest("membr_12345", [f"member_{n}" for n in range(20_000)]) == "member_12345"


@pytest.mark.parametrize(
    ("write", "name", "other"),
    [(Yaml().write, "f.yaml", yaml.safe_load), (Json().write, "f.json", json.loads)],
)
def test_awkward_names_survive_writing_for_other_readers_too(tmp_path, write, name, other):
    names = [
        "010",
        "no",
        "null",
        "~",
        "1e3",
        "1.10",
        "a: b",
        "#x",
        "<<",
        "ü😀\u200d",
        "'",
        '"\\',
        "- a",
        "1_000",
        "N",
    ]
    document = {"table": {key: [key] for key in names}}
    write(document | {"small": 1e-5}, tmp_path / name)
    assert read_document(tmp_path / name).data["table"] == document["table"]
    assert other((tmp_path / name).read_text(encoding="utf-8")) == document | {"small": 1e-5}


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def fail():
        with replacing(tmp_path / "f") as draft:
            draft.write_text("half")
            raise OSError(28, "No space left on device")

    (tmp_path / "f").write_text("old")
    with pytest.raises(InputError, match="No space left"):
        fail()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("m.json", '// a model\n{"a": 1}', "line 1.*no comments"),
        ("m.json", '{"a": 1, /* kN */\n "b": 2}', "no comments"),
        ("m.json", '{"a": 1 # kN\n}', "no comments"),
        ("m.json", '{"a": [1, 2,]}', "no comma after the last"),
        ("m.json", '{"a": 1,\n}', "no comma after the last"),
        ("m.json", "{'a': 1}", "straight double quotes"),
        ("m.json", 'Here it is:\n```json\n{"a": 1}\n```\n', "line 2 is a Markdown fence"),
        ("m.yaml", "```yaml\na: 1\n```\n", "line 1 is a Markdown fence"),
    ],
)
def test_what_people_add_to_a_document_is_named(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=cause):
        read_document(tmp_path / name)
