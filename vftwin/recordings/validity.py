"""The ways in which a row says that its pose is not to be believed."""

import re

import numpy as np

from vftwin._errors import InputError
from vftwin._files import missing
from vftwin._files.header import plain_name
from vftwin._files.quantities import POSITION, invalid_stamps
from vftwin._files.table import BETWEEN_CELLS, Table
from vftwin._files.text import quoted

_STATE = r"(?:tracking_?|transform_?|pose_)?(?:state|status)"
_IS_GOOD = r"(?:is_?|pose_?|tracking_?)?(?:valid|tracked|tracking|visible|defined|detected)"
_IS_BAD = r"(?:is_?)?(?:invalid|missing|lost|occluded)"
_TRACKED = ("ok", "enabled", "")
_NOT_TRACKED = re.compile(
    r"(tool_|tracking_)?(invalid|missing|lost|occluded|disabled|untracked|bad_fit|too_few_markers"
    r"|not_?(tracked|tracking|visible|valid|found)|out_?of_?(view|volume|range))"
)
_SUMMARIES = ("total", "totals", "grand_total", "sum", "average")
_YES, _NO = ("1", "1_0", "true", "yes"), ("0", "0_0", "false", "no")


def valid_rows(table: Table, group: str = "") -> Table:
    """Without the rows of other topics, and those in which the pose of `group` was not known."""
    cells = np.array([[cell.strip().lower() for cell in table.numerals(name)] for name in POSITION])
    is_blank = (cells == "").all(axis=0)
    is_lost = np.isin(cells, list(missing.WORDS)).all(axis=0)
    is_lost |= (cells == cells[0]).all(axis=0) & missing.are_codes(cells[0])
    is_other_topic = is_blank & any("/" in table.spelling(name) for name in POSITION)
    reasons = [(is_lost & ~is_other_topic, "x")]
    reasons += [
        (marks, name) for name in table.names if (marks := _marks(table, name, group)) is not None
    ]
    if (is_unusable := np.any([is_lost, *(marks for marks, _ in reasons)], axis=0)).all():
        name = next((name for marks, name in reasons if marks[0]), "x")
        raise InputError(f"{table.where(0, name)}: no row has a position that was tracked")
    is_noted = is_other_topic.copy()
    for marks, name in reasons:
        if len(rows := np.flatnonzero(marks & ~is_noted)):
            found = quoted(table.text(name)[rows[0]])
            shown = found if name == "x" else f"{table.spelling(name)} is {found}"
            table.note_rows(
                rows, f"the pose is missing or not tracked ({shown}), and the row is left out"
            )
        is_noted |= marks
    table = table.take(~is_unusable) if is_unusable.any() else table
    if len(table) > 2 and (word := _summary_word(table)):
        table.note_rows([len(table) - 1], f"{quoted(word)} marks no pose, and the row is left out")
        table = table.take(np.arange(len(table)) < len(table) - 1)
    if (is_invalid := invalid_stamps(table)).any():
        cause = "the stamp is 0, which marks invalid data, and the row is left out"
        table.note_rows(np.flatnonzero(is_invalid), cause)
        return table.take(~is_invalid)
    return table


def _summary_word(table: Table) -> str | None:
    """The word with which a spreadsheet's last row says that it sums up the others."""
    for column in table.columns:
        above, _, last = column.cells.rpartition(BETWEEN_CELLS)
        if plain_name(last) in _SUMMARIES and last not in above.split(BETWEEN_CELLS):
            return last.strip()
    return None


def _marks(table: Table, name: str, group: str) -> np.ndarray | None:
    """The rows that this column marks as not tracked, if it is such a column."""
    bare = name.removeprefix(f"{group}_")
    if not re.fullmatch(f"{_STATE}|{_IS_GOOD}|{_IS_BAD}", bare):
        return None
    if sum(column.name == name for column in table.columns) > 1:
        return None  # Whose it is cannot be told.
    spellings = table.text(name)
    plain = {cell: plain_name(cell) for cell in set(spellings)}
    bad = {word for word in plain.values() if _NOT_TRACKED.fullmatch(word)}
    if re.fullmatch(_IS_GOOD, bare):
        bad.update(_NO)
    elif re.fullmatch(_IS_BAD, bare):
        bad.update(_YES)
    elif bare == "state" and "ok" in plain.values():
        bad.update(set(plain.values()) - set(_TRACKED))
    return np.array([plain[cell] in bad for cell in spellings])
