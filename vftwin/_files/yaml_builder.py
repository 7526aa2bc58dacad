"""Builds plain values from YAML, within limits, and notes the line of every key."""

import re
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from vftwin._errors import InputError
from vftwin._files.text import SAVE_AS_UTF8, UNREADABLE, quoted

MAX_YAML_VALUES = 20_000
MAX_NESTING = 32

Keys = tuple[str | int, ...]

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?\d{1,100}(_\d{3}){0,9}")
_FLOAT = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?")
_NOT_FINITE = re.compile(r"[-+]?\.inf|\.nan")
# `1,000` could be a thousand: it stays text, and the schema refuses it.
_DECIMAL_COMMA = re.compile(r"[-+]?(?![1-9]\d{0,2},\d{3}$)\d+,\d+(e[-+]?\d+)?")


class Builder:
    """Builds plain values from the parser's events, so that a limit stops the reading at once."""

    def __init__(self, source: str, *, has_lines: bool = True) -> None:
        self.lines: dict[Keys, int] = {}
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

    def _value(self, event: Any, keys: Keys) -> Any:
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
            value = event.value if is_text else plain_scalar(event.value)
        if event.anchor:
            self._anchors[event.anchor] = value
        return value

    def _mapping(self, keys: Keys) -> dict[str, Any]:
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


def plain_scalar(text: str) -> Any:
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
