"""What a file cannot say about itself, and the user therefore does."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass

from vftwin._errors import InputError
from vftwin._files.header import plain_name
from vftwin._files.quantities import LENGTH_UNITS
from vftwin._files.text import quoted
from vftwin._types import PathLike

_MOST_LISTED = 40


@dataclass(frozen=True)
class Choices:
    """Each is a flag of the same name, and an argument of `ViaPoints.load`.

    Attributes:
        topic: Which of several topics, arms, tools, sheets or curves. A part of its name will do.
        start, end: The stretch to keep, in seconds from the file's first message or row.
        unit: Of the positions, where the file states none.
        orientation: How to read the orientation's columns; see `orientations.CONVENTIONS`.
    """

    topic: str | None = None
    start: float | None = None
    end: float | None = None
    unit: str | None = None
    orientation: str | None = None

    def __post_init__(self) -> None:
        for name, value in (("start", self.start), ("end", self.end)):
            if value is not None and not 0 <= value < math.inf:
                raise InputError(
                    f"--{name} {value:g}: expected seconds from the start of the file, 0 or more"
                )
        if self.end is not None and self.end <= (self.start or 0):
            raise InputError(f"--end {self.end:g} must come after --start {self.start or 0:g}")
        if self.unit is not None and self.unit not in LENGTH_UNITS:
            raise InputError(f"--unit {quoted(self.unit)}: choose from m, cm, mm, um, in")


def choose(path: PathLike, names: Collection[str], wanted: str | None, what: str) -> str:
    """The only one of `names`, or the one that `wanted` means. Otherwise a refusal lists them.

    Args:
        what: What they are, in the plural: "pose topics".
    """
    found = list(names) if wanted is None else matching(names, wanted)
    if len(found) == 1:
        return found[0]
    shown = [name or "''" for name in found or names]
    more = f" and {len(shown) - _MOST_LISTED} more" * (len(shown) > _MOST_LISTED)
    listed = ", ".join(shown[:_MOST_LISTED]) + more
    if found:
        raise InputError(f"{path}: there are several {what}; choose one with --topic: {listed}")
    raise InputError(f"{path}: --topic {quoted(wanted)} is none of its {what}: {listed}")


def matching(names: Collection[str], wanted: str, whole: bool = False) -> list[str]:
    """The names that equal `wanted`, whatever the case and punctuation, or else contain it.

    With `whole`, only the former.
    """
    if wanted in names:
        return [wanted]
    plain = plain_name(wanted)
    words = re.compile(rf"(^|_){re.escape(plain)}(_|$)")
    equal = [name for name in names if plain_name(name) == plain]
    return equal if equal or whole else [name for name in names if words.search(plain_name(name))]
