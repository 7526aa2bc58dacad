"""The columns that say which trial a row belongs to, the same in every file of a study."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

import pandas as pd

from vftwin._errors import InputError
from vftwin._files import missing
from vftwin._files.notes import note
from vftwin._files.table import Table
from vftwin._files.tables import TableSource, read_table
from vftwin._files.text import MEGABYTE, quoted
from vftwin._types import PathLike

KEYS = ["participant", "phantom", "fixture", "repetition", "condition"]
# The phantom of a rating that was given for a method as a whole.
EVERY_PHANTOM = "all phantoms"
MAX_ROWS = 200_000
MAX_BYTES = 50 * MEGABYTE
# Of phantoms and of conditions: the tests and plots grow with their square and their product.
MAX_LEVELS = 24

NOT_GIVEN = missing.WORDS - {"none"}

_YES = (
    "1",
    "yes",
    "y",
    "true",
    "on",
    "with",
    "wahr",
    "vrai",
    "vero",
    "verdadero",
    "waar",
    "ja",
    "oui",
)
_NO = (
    "0",
    "no",
    "n",
    "false",
    "off",
    "without",
    "falsch",
    "faux",
    "falso",
    "onwaar",
    "nein",
    "non",
)
_SPELLINGS = {
    "participant": re.compile(r"(participant|subject|subj)(_?(id|no|nr|num|number|code))?|pid"),
    "repetition": re.compile(r"rep|repeat"),
}


@dataclass(frozen=True)
class Source:
    """What one file adds to a study: `KEYS` and metrics, and the columns without numbers."""

    path: PathLike
    rows: pd.DataFrame
    passed_over: list[str] = field(default_factory=list)


def read_keyed(
    path: TableSource, required: Collection[str] = (), rename: Callable[[str], str] = str
) -> tuple[Table, pd.DataFrame]:
    """A table that has `participant`, `fixture` and `required`, and the `KEYS` of its rows."""

    def renamed(name: str) -> str:
        keys = (key for key, pattern in _SPELLINGS.items() if pattern.fullmatch(name))
        return next(keys, None) or rename(name)

    try:
        needed = ["participant", "fixture", *required]
        table = read_table(path, needed, rename=renamed, max_rows=MAX_ROWS, max_bytes=MAX_BYTES)
    except InputError as error:
        if ": no column fixture" not in str(error):
            raise
        raise InputError(
            f"{error}. If it has a column for each condition, reshape "
            "it from wide to long: a row for each trial, with the columns participant, phantom, "
            "fixture (0 or 1) and the metric. pandas.melt and Excel's Unpivot do that"
        ) from None
    keys = pd.DataFrame(
        {
            "participant": _names(table, "participant"),
            "phantom": _names(table, "phantom") if "phantom" in table else EVERY_PHANTOM,
            "fixture": _fixture(table),
            "repetition": [_whole(cell) for cell in _optional(table, "repetition")],
            "condition": _optional(table, "condition"),
        }
    )
    keys = one_spelling(keys)
    _refuse_too_many(table, keys)
    _refuse_twins(table, keys)
    _refuse_two_baselines(table, keys)
    _note_look_alikes(table, keys)
    return table, keys


def one_spelling(rows: pd.DataFrame) -> pd.DataFrame:
    """`Skin` and `skin.` are one phantom, and so for the other names: the usual spelling stays."""
    respelled = {}
    for key in ("participant", "phantom", "condition"):
        usual: dict[str, str] = {}
        spellings = {
            name: usual.setdefault(folded(name), name)
            for name, _ in Counter(rows[key]).most_common()
        }
        respelled[key] = rows[key].map(spellings)
    return rows.assign(**respelled)


def folded(name: str) -> str:
    """What all spellings of a name have in common."""
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def printable(name: str) -> str:
    """A name on one line, with nothing in it that a terminal would obey."""
    return " ".join("".join(c if c.isprintable() else " " for c in name).split())


def flag(cell: str) -> int | None:
    """1 for yes, 0 for no, None for anything else."""
    word = _whole(cell.strip().casefold())
    return 1 if word in _YES else 0 if word in _NO else None


def _whole(cell: str) -> str:
    """A spreadsheet may save 1 as `1.0`, `1,00`, `01` or `1E+00`."""
    try:
        number = float(cell.removeprefix("'").replace(",", "."))
    except ValueError:
        return cell
    return str(int(number)) if number.is_integer() else cell


def _names(table: Table, key: str) -> list[str]:
    names = [printable(cell) for cell in table.text(key)]
    if "" in names:
        raise InputError(f"{table.where(names.index(''), key)}: expected a name, found nothing")
    return names


def _optional(table: Table, key: str) -> list[str]:
    cells = table.text(key) if key in table else [""] * len(table)
    return ["" if cell.casefold() in NOT_GIVEN else printable(cell) for cell in cells]


def _fixture(table: Table) -> list[int | None]:
    cells = table.text("fixture")
    flags = [flag(cell) for cell in cells]
    if None in flags:
        row = flags.index(None)
        raise InputError(
            f"{table.where(row, 'fixture')}: expected 0 or 1, yes or no, true or false, "
            f"found {quoted(cells[row]) if cells[row] else 'nothing'}"
        )
    return flags


def _note_look_alikes(table: Table, keys: pd.DataFrame) -> None:
    seen: dict[str, str] = {}
    for row, name in keys["participant"].drop_duplicates().items():
        bare = re.sub(r"[\W_]+|(?<!\d)0+(?=\d)", "", folded(name))
        if (other := seen.setdefault(bare, name)) != name:
            note(
                f"{table.where(row, 'participant')}: {quoted(name)} and {quoted(other)} are two "
                "participants here. If they are one, spell them alike."
            )


def _refuse_too_many(table: Table, keys: pd.DataFrame) -> None:
    for key in ("phantom", "condition"):
        if (count := keys[key].nunique()) > MAX_LEVELS:
            raise InputError(
                f"{table.where(name=key)}: {count} different names, more than the limit of "
                f"{MAX_LEVELS}"
            )


def _refuse_twins(table: Table, keys: pd.DataFrame) -> None:
    repeated = keys.duplicated()
    if repeated.any():
        row = int(repeated.idxmax())
        first = int((keys == keys.loc[row]).all(axis=1).idxmax())
        remedy = (
            "give each its own number in the column repetition, or remove one"
            if "repetition" in table
            else "there is no column repetition; add one, or rename the one that counts the trials"
        )
        raise InputError(f"{table.where(row)}: the same trial as in {table.where(first)}; {remedy}")


def _refuse_two_baselines(table: Table, keys: pd.DataFrame) -> None:
    baselines = keys.loc[keys["fixture"] == 0, "condition"].drop_duplicates()
    if len(baselines) > 1:
        raise InputError(
            f"{table.where(baselines.index[1], 'condition')}: a condition names a variant of the "
            f"fixture, so the trials without one cannot be both {quoted(baselines.iloc[0])} and "
            f"{quoted(baselines.iloc[1])}; if the column means something else, rename it"
        )
