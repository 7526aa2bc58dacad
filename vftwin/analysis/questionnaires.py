"""Scores of the System Usability Scale and the raw NASA Task Load Index, from people's answers."""

import re
from collections.abc import Sequence

import numpy as np

from vftwin._errors import InputError
from vftwin._files.tables import Table
from vftwin._types import Array, PathLike
from vftwin.analysis.keys import Source, read_keyed

SUS_ITEMS = tuple(f"q{number}" for number in range(1, 11))
TLX_SCALES = ("mental", "physical", "temporal", "performance", "effort", "frustration")
TLX_TOP = 20


def read_sus(path: PathLike) -> Source:
    """The metric `sus`, 0 to 100: 2.5 (Σ (odd item − 1) + Σ (5 − even item))."""
    table, keys = read_keyed(path, SUS_ITEMS, _sus_item)
    answers = _answers(table, SUS_ITEMS)
    valid = np.isin(answers, [1, 2, 3, 4, 5])
    _refuse_others(table, SUS_ITEMS, answers, valid, "a whole number from 1 to 5")
    scores = 2.5 * ((answers[:, ::2] - 1).sum(axis=1) + (5 - answers[:, 1::2]).sum(axis=1))
    return Source(path, keys.assign(sus=scores), _unscored(table, scores))


def read_tlx(path: PathLike, top: int = TLX_TOP) -> Source:
    """The metric `raw_tlx`: the mean of six ratings from 0 to `top`, on the paper's 0 to 20."""
    table, keys = read_keyed(path, TLX_SCALES, _tlx_scale)
    ratings = _answers(table, TLX_SCALES)
    expected = f"0 to {top}" + " (for a form that goes to 100, add --tlx-scale 100)" * (top < 100)
    _refuse_others(table, TLX_SCALES, ratings, (ratings >= 0) & (ratings <= top), expected)
    scores = ratings.mean(axis=1) * (TLX_TOP / top)
    return Source(path, keys.assign(raw_tlx=scores), _unscored(table, scores))


def _sus_item(name: str) -> str:
    match = re.fullmatch(r"(?:sus_?q?|q|item|question)_?0?(\d+)(?:_[^\W\d].*)?", name)
    return f"q{match[1]}" if match else name


def _tlx_scale(name: str) -> str:
    scale = name.removeprefix("tlx_").removesuffix("_demand").removesuffix("_level")
    return scale if scale in TLX_SCALES else name


def _answers(table: Table, items: Sequence[str]) -> Array:
    return np.column_stack([table.numbers(item, allow_missing=True) for item in items])


def _refuse_others(
    table: Table, items: Sequence[str], answers: Array, valid: np.ndarray, expected: str
) -> None:
    for row, item in np.argwhere(~valid & ~np.isnan(answers)).tolist():
        raise InputError(
            f"{table.where(row, items[item])}: expected {expected}, found {answers[row, item]:g}"
        )


def _unscored(table: Table, scores: Array) -> list[str]:
    rows = np.flatnonzero(np.isnan(scores)).tolist()
    return [f"{table.where(row)}: an answer is missing, so this form has no score." for row in rows]
