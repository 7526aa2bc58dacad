"""YAML and JSON files: read as people save them, within limits, and with the line of every key.

document = read_yaml("skin.yaml")           # a dict of plain values
check_format_version(document, 1, "skin.yaml")
document.where(("phantom", "size", 2))      # skin.yaml, line 14
"""

import io
import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.representer import SafeRepresenter

from vftwin._errors import InputError
from vftwin._files.text import MEGABYTE, SAVE_AS_UTF8, UNREADABLE, quoted, read_text
from vftwin._files.writing import write_text
from vftwin._types import PathLike

MAX_YAML_BYTES = MEGABYTE // 4
MAX_YAML_VALUES = 50_000
MAX_JSON_BYTES = 50 * MEGABYTE
MAX_NESTING = 32

_Keys = tuple[str | int, ...]

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?\d{1,100}(_\d{3}){0,9}")
_FLOAT = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?")
_NOT_FINITE = re.compile(r"[-+]?\.inf|\.nan")
# `1,000` could be a thousand: it stays text, and the schema refuses it.
_DECIMAL_COMMA = re.compile(r"[-+]?(?![1-9]\d{0,2},\d{3}$)\d+,\d+(e[-+]?\d+)?")
_JSON_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?')


class Document(dict[str, Any]):
    """A YAML file's mapping, which remembers where each key stood."""

    def __init__(self, content: dict[str, Any], path: PathLike, lines: dict[_Keys, int]) -> None:
        super().__init__(content)
        self.path = path
        self._lines = lines

    def line(self, keys: Iterable[str | int]) -> int | None:
        """The line of a path of keys and list indices, or of as much of it as the file has."""
        known = tuple(keys)
        while known and known not in self._lines:
            known = known[:-1]
        return self._lines.get(known)

    def where(self, keys: Iterable[str | int]) -> str:
        """The start of a message: the file and, if the file has the key, its line."""
        line = self.line(keys)
        return f"{self.path}, line {line}" if line else str(self.path)


def read_yaml(path: PathLike) -> Document:
    """The file's mapping. Keys are text; values are dict, list, str, int, float, bool or None."""
    builder = _Builder(str(path))
    content = builder.build(read_text(path, MAX_YAML_BYTES))
    if not isinstance(content, dict):
        found = "nothing" if content is None else quoted(content)
        raise InputError(f"{path}: expected lines of the form 'key: value', found {found}")
    return Document(content, path, builder.lines)


def parse_yaml_value(text: str) -> Any:
    """One value typed on the command line, read as it would be in a file."""
    return _Builder(f"the value {quoted(text)}", has_lines=False).build(text)


def write_yaml(path: PathLike, content: Mapping[str, Any]) -> None:
    """Write `content` in its own order, so that `read_yaml` gives it back."""
    yaml = YAML(typ="safe", pure=True)
    yaml.Representer = _Representer
    yaml.default_flow_style = False
    yaml.width = 100
    stream = io.StringIO()
    yaml.dump(content, stream)
    write_text(path, stream.getvalue())


def read_json(path: PathLike) -> dict[str, Any]:
    """The file's object. NaN and Infinity are let through, for the caller to name their place."""
    text = read_text(path, MAX_JSON_BYTES)
    characters = np.frombuffer(_JSON_STRING.sub("", text).encode(), dtype=np.uint8)
    brackets = characters[np.isin(characters, list(b"[]{}"))]
    depth = np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1), dtype=np.int32)
    if depth.max(initial=0) > MAX_NESTING:
        raise InputError(f"{path}: nested deeper than the limit of {MAX_NESTING} levels")

    def to_dict(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content = {}
        for key, value in pairs:
            if key in content:
                raise InputError(f"{path}: the key {quoted(key)} is given twice")
            if isinstance(value, str) and UNREADABLE in value:
                raise InputError(f"{path}, key {quoted(key)}: {SAVE_AS_UTF8}")
            content[key] = value
        return content

    try:
        content = json.loads(text, object_pairs_hook=to_dict, parse_int=_json_integer)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: not valid JSON "
            f"({_json_cause(error)})"
        ) from None
    if not isinstance(content, dict):
        raise InputError(f"{path}: expected a JSON object {{...}}, found {quoted(content)}")
    return content


def check_format_version(content: Mapping[str, Any], newest: int, place: PathLike) -> int:
    """The `format_version`, 1 if there is none. One above `newest` is refused."""
    version = content.get("format_version", 1)
    if isinstance(version, str):
        version = _scalar(version)
    if type(version) not in (int, float) or version < 1 or version % 1 != 0:
        raise InputError(
            f"{place}: format_version must be a whole number from 1, found {quoted(version)}"
        )
    if version > newest:
        raise InputError(
            f"{place}: format_version {quoted(version)} comes from a newer vftwin; this one "
            f"reads up to {newest}. Upgrade vftwin to open the file"
        )
    return int(version)


class _Builder:
    """Builds plain values from the parser's events, so that a limit stops the reading at once."""

    def __init__(self, source: str, *, has_lines: bool = True) -> None:
        self.lines: dict[_Keys, int] = {}
        self._source = source
        self._has_lines = has_lines
        self._events: Iterator[Any] = iter(())
        self._anchors: dict[str, Any] = {}
        self._count = 0

    def build(self, text: str) -> Any:
        self._events = YAML(typ="safe", pure=True).parse(text)
        content = None
        try:
            for event in self._events:
                if isinstance(event, events.DocumentStartEvent):
                    value = self._value(next(self._events), ())
                    if content is not None and value is not None:
                        raise self._error(event, "a second document starts here; remove the ---")
                    content = content if value is None else value
        except MarkedYAMLError as error:
            line = error.problem_mark.line
            cause = f"not valid YAML ({error.problem})"
            if error.context_mark and error.context_mark.line != line:
                cause += f"; the cause may be on line {error.context_mark.line + 1}"
            if "\t" in "".join(text.split("\n")[line : line + 1]):
                cause = "YAML does not allow a tab here; use spaces"
            raise InputError(f"{self._place(line)}: {cause}") from None
        except (YAMLError, AssertionError) as error:  # ruamel asserts on an unknown %YAML version.
            line = text.count("\n", 0, getattr(error, "position", 0))
            cause = str(error).partition("\n")[0]
            raise InputError(f"{self._place(line)}: not valid YAML ({cause})") from None
        return content

    def _value(self, event: Any, keys: _Keys) -> Any:
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"*{event.anchor} refers to nothing complete above it")
            return self._copy(self._anchors[event.anchor], event, len(keys))
        self._count_value(event, len(keys))
        tag = str(event.tag or "").removeprefix("tag:yaml.org,2002:")
        if tag not in ("", "str", "int", "float", "bool", "null", "seq", "map"):
            raise self._error(event, f"the tag {quoted(tag)} is not supported; write plain values")
        value: Any
        if isinstance(event, events.MappingStartEvent):
            value = self._mapping(keys)
        elif isinstance(event, events.SequenceStartEvent):
            value = []
            while not isinstance(item := next(self._events), events.SequenceEndEvent):
                self.lines[(*keys, len(value))] = item.start_mark.line + 1
                value.append(self._value(item, (*keys, len(value))))
        elif UNREADABLE in event.value:
            raise self._error(event, SAVE_AS_UTF8)
        else:
            is_text = tag == "str" or (event.style and not tag)
            value = event.value if is_text else _scalar(event.value)
        if event.anchor:
            self._anchors[event.anchor] = value
        return value

    def _mapping(self, keys: _Keys) -> dict[str, Any]:
        content: dict[str, Any] = {}
        while not isinstance(event := next(self._events), events.MappingEndEvent):
            if not isinstance(event, events.ScalarEvent):
                raise self._error(event, "a key must be a plain name")
            inner = (*keys, event.value)
            if event.value in content:
                first = self.lines[inner]
                raise self._error(
                    event, f"the key {quoted(event.value)} is given twice, first on line {first}"
                )
            self.lines[inner] = event.start_mark.line + 1
            content[event.value] = self._value(next(self._events), inner)
        inherited = content.pop("<<", [])
        for parent in inherited if isinstance(inherited, list) else [inherited]:
            if not isinstance(parent, dict):
                place = self._place(self.lines[(*keys, "<<")] - 1)
                raise InputError(f"{place}: << needs a mapping, found {quoted(parent)}")
            content = parent | content
        return content

    def _copy(self, value: Any, event: Any, depth: int) -> Any:
        self._count_value(event, depth)
        if isinstance(value, dict):
            return {key: self._copy(item, event, depth + 1) for key, item in value.items()}
        if isinstance(value, list):
            return [self._copy(item, event, depth + 1) for item in value]
        return value

    def _count_value(self, event: Any, depth: int) -> None:
        self._count += 1
        if depth > MAX_NESTING:
            raise self._error(event, f"nested deeper than the limit of {MAX_NESTING} levels")
        if self._count > MAX_YAML_VALUES:
            raise self._error(
                event, f"more than the limit of {MAX_YAML_VALUES:,} values, with aliases expanded"
            )

    def _place(self, line_index: int) -> str:
        return f"{self._source}, line {line_index + 1}" if self._has_lines else self._source

    def _error(self, event: Any, cause: str) -> InputError:
        return InputError(f"{self._place(event.start_mark.line)}: {cause}")


def _scalar(text: str) -> Any:
    """What unquoted text means: YAML 1.2's core schema, and decimal commas. A date stays text."""
    word = text.lower().replace("−", "-")
    if word in _WORDS:
        return _WORDS[word]
    if _INTEGER.fullmatch(word):
        return int(word)
    if _FLOAT.fullmatch(word) or _DECIMAL_COMMA.fullmatch(word):
        return float(word.replace(",", "."))
    if _NOT_FINITE.fullmatch(word):
        return float(word.replace(".", ""))
    return text


class _Representer(SafeRepresenter):
    def represent_data(self, data: Any) -> Any:
        if isinstance(data, np.ndarray | np.generic):
            data = data.tolist()
        if isinstance(data, str | os.PathLike):
            text = os.fspath(data)
            style = None if isinstance(_scalar(text), str) else '"'
            return self.represent_scalar("tag:yaml.org,2002:str", text, style=style)
        if isinstance(data, list | tuple):
            in_one_line = all(isinstance(item, int | float) for item in data)
            return self.represent_sequence("tag:yaml.org,2002:seq", data, flow_style=in_one_line)
        if isinstance(data, Mapping):
            return self.represent_mapping("tag:yaml.org,2002:map", list(data.items()))
        return super().represent_data(data)

    def ignore_aliases(self, data: Any) -> bool:
        return True


def _json_integer(digits: str) -> int | float:
    return int(digits) if len(digits) < 100 else float(digits)


def _json_cause(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos :].lstrip()
    if not rest:
        return "the file ends too early"
    if rest.startswith(("//", "/*", "#")):
        return "it allows no comments"
    if rest[0] in "]}" and error.doc[: error.pos].rstrip().endswith(","):
        return "it allows no comma after the last item"
    return error.msg
