"""Answers on a scale of agreement: numbers, words, or both as in `4 - Agree`.

A word's number depends on the scale. `Agree` is 4 of five points, and 6 of seven.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vftwin._errors import InputError
from vftwin._files.header import plain_name
from vftwin._files.notes import note
from vftwin._files.table import Table
from vftwin._files.text import quoted
from vftwin._types import Array
from vftwin.analysis.keys import NOT_GIVEN

# In steps from the middle of seven points.
_STRENGTHS = {
    **dict.fromkeys(("somewhat", "slightly", "partly", "partially", "rather", "tend_to"), 1),
    "": 2,
    **dict.fromkeys(("strongly", "totally", "completely", "fully", "entirely"), 3),
}
_MIDDLE = re.compile(r"neutral|undecided|neither(_(dis)?agree_n?or_(dis)?agree)?")
_SIDE = re.compile(r"(?:(\w+)_)?(dis)?agree(?:_(\w+))?")
_NUMBERED = re.compile(r"(\d)(?:_(\D+))?|(\D+)_(\d)")


class _Answer(NamedTuple):
    """`steps` from the middle, if it has words that are known, and their `adverb`."""

    row: int
    item: int
    typed: str
    number: int | None
    steps: int | None
    adverb: str

    def on(self, points: int) -> int | None:
        if self.steps is None:
            return self.number
        return 4 + self.steps if points == 7 else 3 + _of_five(self.steps)


def read_agreement(table: Table, names: Sequence[str]) -> tuple[Array, int]:
    """The answers from 1 upwards, NaN where there is none, and how many points their scale has."""
    values, answers = np.full((len(table), len(names)), np.nan), list[_Answer]()
    for item, name in enumerate(names):
        cells = table.text(name)
        if re.search("agree|neutral|neither|undecided", " ".join(set(cells)).lower()):
            given = (row for row, cell in enumerate(cells) if cell.casefold() not in NOT_GIVEN)
            answers += [_Answer(row, item, cells[row], *_meaning(cells[row])) for row in given]
        else:
            values[:, item] = table.numbers(name, allow_missing=True)
    distinct = list({each.typed: each for each in reversed(answers)}.values())[::-1]
    points = _points(table, distinct)
    for each in sorted(distinct):
        place = table.where(each.row, names[each.item])
        if each.on(points) is None:
            raise InputError(
                f"{place}: expected 1 to 5, or 'Strongly disagree' to 'Strongly agree', "
                f"found {quoted(each.typed)}"
            )
        if each.number not in (None, each.on(points)):
            raise InputError(
                f"{place}: the number and the words of {quoted(each.typed)} do not agree on a "
                f"scale from 1, 'Strongly disagree', to {points}; keep only the words"
            )
    for each in answers:
        values[each.row, each.item] = each.on(points)
    return values, points


def _of_five(steps: int) -> int:
    return int(np.sign(steps)) * (2 if abs(steps) == 3 else 1)


@lru_cache(maxsize=256)
def _meaning(typed: str) -> tuple[int | None, int | None, str]:
    words, number = plain_name(typed), None
    if match := _NUMBERED.fullmatch(words):
        words, number = match[2] or match[3] or "", int(match[1] or match[4])
    if _MIDDLE.fullmatch(words):
        return number, 0, ""
    side = _SIDE.fullmatch(words.removeprefix("i_"))
    if side and (adverb := (side[1] or "") + (side[3] or "")) in _STRENGTHS:
        return number, _STRENGTHS[adverb] * (-1 if side[2] else 1), adverb
    return number, None, ""


def _points(table: Table, answers: list[_Answer]) -> int:
    """Five, unless the words or their numbers show seven."""
    adverbs: dict[int, dict[str, str]] = {}
    for each in answers:
        if each.steps:
            adverbs.setdefault(each.steps, {}).setdefault(each.adverb, quoted(each.typed))
    for alike in adverbs.values():
        if len(alike) > 1:
            raise InputError(
                f"{table.where()}: the answers {' and '.join(alike.values())} belong to no scale "
                "of five or seven points that is known; give the answers as numbers from 1 to 5"
            )
    shown = {abs(steps): next(iter(alike.values())) for steps, alike in sorted(adverbs.items())}
    numbered = [each for each in answers if each.number is not None and each.steps is not None]
    sevens = [each for each in numbered if each.on(5) != each.number == each.on(7)]
    if sevens:
        evidence = f"{quoted(sevens[0].typed)} is"
    elif {1, 2} <= shown.keys() and not numbered:
        evidence = f"{shown[1]} and {shown[2]} are"
        if not any(each.steps == 0 for each in answers):
            raise InputError(
                f"{table.where()}: {evidence} on a scale of six or seven points, and with no "
                "neutral answer it cannot be told which. The SUS has five; number the answers, "
                "as in '6 - Agree'"
            )
    else:
        return 5
    doubt = "" if sevens or 3 in shown else " If the form had no 'Strongly', give them as numbers."
    note(
        f"{table.where()}: {evidence} on a scale of seven points, where the SUS has five. "
        f"The answers are scaled from 1 to 7 onto 1 to 5.{doubt}"
    )
    return 7
