from pathlib import Path

import numpy as np
import pytest
from ruamel.yaml import YAML

from vftwin import InputError
from vftwin._files.documents import (
    check_format_version,
    parse_yaml_value,
    read_json,
    read_yaml,
    write_yaml,
)

SCENARIO = """\
# A comment
name: Café
base: &base {gain: 1e5, on: True}
arm:
  <<: *base
  gain: -2.5E-3
  line:
    - [0, .5]
    - "1e5"
    - ~
"""
ALIAS_EXPLOSION = "k0: &k0 [1, 1]\n" + "".join(
    f"k{n + 1}: &k{n + 1} [*k{n}, *k{n}, *k{n}, *k{n}]\n" for n in range(25)
)


@pytest.fixture
def saved(tmp_path):
    def saved(text, encoding="utf-8"):
        path = tmp_path / "file"
        path.write_bytes(text.encode(encoding))
        return path

    return saved


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_yaml_means_what_the_standard_loader_says(saved, encoding, line_end):
    document = read_yaml(saved(SCENARIO.replace("\n", line_end), encoding))
    assert document == YAML(typ="safe", pure=True).load(SCENARIO)
    assert document["base"]["gain"] == 100_000.0
    assert document.where(["arm", "line", 1]).endswith("file, line 9")


def test_an_absent_key_is_placed_at_its_parent(saved):
    document = read_yaml(saved(SCENARIO))
    assert document.line(["arm", "absent"]) == 4
    assert document.where(["absent"]) == str(document.path)


def test_changing_an_alias_leaves_its_anchor(saved):
    document = read_yaml(saved("a: &a {k: [1]}\nb: *a\n"))
    document["b"]["k"].append(2)
    assert document["a"] == {"k": [1]}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e5", 1e5),
        ("010", 10),
        ("1_000", 1000),
        ("0,5", 0.5),
        ("1,000", "1,000"),
        ("FALSE", False),
        ("2026-13-45", "2026-13-45"),
        ("[1,2e-3]", [1, 0.002]),
        ("'7'", "7"),
        ("", None),
    ],
)
def test_values(text, value):
    parsed = parse_yaml_value(text)
    assert (parsed, type(parsed)) == (value, type(value))


def test_a_broken_value_is_quoted():
    with pytest.raises(InputError, match=r"the value '\[1, 2': not valid YAML"):
        parse_yaml_value("[1, 2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3\n", "line 3: the key 'a' is given twice, first on line 1"),
        ("a:\n\tb: 1\n", "line 2: YAML does not allow a tab"),
        ("a: [1, 2\nb: 3\n", "line 2: not valid YAML.* may be on line 1"),
        ("a: 1\nb: \x1b\n", "line 2: not valid YAML"),
        ("a: 1\n---\nb: 2\n", "line 2: a second document"),
        ("- 1\n", "expected lines of the form 'key: value'"),
        ("# only this\n", "found nothing"),
        ("a: !!python/tuple [1]\n", "line 1: the tag 'python/tuple' is not supported"),
        ("a: &a [*a]\n", r"\*a refers to nothing complete"),
        ("[1]: 2\n", "a key must be a plain name"),
        ("<<: 3\n", "line 1: << needs a mapping"),
        ("a: " + "[" * 10_000, "nested deeper than the limit of 32"),
        (ALIAS_EXPLOSION, "limit of 20,000 values"),
        ("#" * 300_000, r"limit of 0\.25 MB"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_bad_yaml(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_yaml(saved(text))


def test_written_yaml_comes_back_in_its_order(tmp_path):
    plain = {"z": ["0,5", "1e5", "NULL", "", "é: #\n"], "a": {"k": [1e-7, 0.1 + 0.2]}, "m": None}
    write_yaml(tmp_path / "out.yaml", plain | {"array": np.eye(2), "path": Path("b"), "t": (1, 2)})
    expected = plain | {"array": [[1, 0], [0, 1]], "path": "b", "t": [1, 2]}
    assert list(read_yaml(tmp_path / "out.yaml").items()) == list(expected.items())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_json_in_any_encoding_and_with_brackets_in_text(saved, encoding):
    text = 'é\\"' + "[" * 50
    assert read_json(saved(f'{{"a": "{text}"}}', encoding)) == {"a": 'é"' + "[" * 50}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": 1,\n "b": ', "line 2, .* ends too early"),
        ('{"a": [1,]}', "no comma after the last item"),
        ('// note\n{"a": 1}', "no comments"),
        ('{"a": 1, "a": 2}', "the key 'a' is given twice"),
        ("[1]", "expected a JSON object"),
        ("[" * 100_000, "nested deeper than the limit of 32"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_json(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_json(saved(text))


def test_format_version():
    assert check_format_version({}, 2, "f") == 1
    assert check_format_version({"format_version": 2.0}, 2, "f") == 2
    with pytest.raises(InputError, match=r"f: format_version 3 comes from a newer .* up to 2"):
        check_format_version({"format_version": 3}, 2, "f")
    for wrong in (0, 1.5, True, None, "one", float("nan"), float("inf"), [1]):
        with pytest.raises(InputError, match="must be a whole number"):
            check_format_version({"format_version": wrong}, 2, "f")
