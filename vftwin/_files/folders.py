"""A folder that is wholly one run, demo, study or analysis, and knows which files are vftwin's.

A hidden record holds a digest of each file. New files are drafted whole first. Then the old files
go, the record is replaced, and the new files come. So wherever a kill falls, the record that is
there tells vftwin's files from the user's, and a whole from a part.
"""

import hashlib
import os
import shutil
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import pydantic

from vftwin._errors import InputError
from vftwin._files.documents import check_format_version
from vftwin._files.notes import note
from vftwin._files.outputs import Named, check_folder, input_at
from vftwin._files.writing import make_folder, write_json
from vftwin._types import PathLike

FORMAT_VERSION = 1
_CHUNK = 1 << 20
_Name = Annotated[str, pydantic.Field(pattern=r"^\w[\w.-]*$")]  # Never outside the folder.


class _Record(pydantic.BaseModel):
    """By file name, SHA-256 digests.

    Attributes:
        written: What vftwin wrote, and so may replace.
        borrowed: The user's own files that belong to the whole, such as the fixture of a run.
    """

    format_version: int = FORMAT_VERSION
    written: dict[_Name, str] = {}
    borrowed: dict[_Name, str] = {}


class OwnFolder:
    """One kind's files in a folder. Other kinds, and the user, may have theirs beside them.

    Args:
        kind: `run`, `demo`, `study` or `analysis`.
        unrecorded: The names of this kind's files in a folder that has no record, as vftwin 0.1 and
            0.2 left it; none if it is no such folder. The first is the one that it is known by.
        inputs: These stay, whoever wrote them.
    """

    def __init__(
        self,
        path: PathLike,
        kind: str,
        unrecorded: Callable[[Path], Sequence[str]] = lambda folder: (),
        inputs: Named | None = None,
    ) -> None:
        self.path, self._kind = Path(path), kind
        self._unrecorded, self._inputs = unrecorded, inputs or {}
        self._record_file = self.path / f".vftwin-{kind}.json"
        self._written: _Record | None = None

    @property
    def names(self) -> list[str]:
        """The files of the whole that is there."""
        record = self._record()
        return [*record.written, *record.borrowed] if record else [*self._unrecorded(self.path)]

    def was_changed(self, name: str) -> bool:
        """Whether vftwin wrote the file, and it is now another."""
        record = self._record()
        digest = record.written.get(name) if record else None
        return digest is not None and digest != _digest(self.path / name)

    @property
    def has_record(self) -> bool:
        return self._record() is not None

    def check_free(self, names: Iterable[str]) -> None:
        """Refuse, before the work, if writing these would destroy anything. It creates nothing."""
        check_folder(self.path, self.path)
        record = self._record()
        ours = self._unchanged(record)
        for name in names:
            path = self.path / name
            if not os.path.lexists(path):
                continue
            if what := input_at(path, self._inputs):
                raise self.refusal(f"{path}, which is an input: {what}")
            if name in ours or (record is None and self._unrecorded(self.path)):
                continue
            if self.was_changed(name):
                raise self.refusal(f"{path}, which has been changed since vftwin wrote it")
            raise self.refusal(f"{path}, which no {self._kind} wrote")

    def refusal(self, what: str) -> InputError:
        return InputError(
            f"writing the {self._kind} to {self.path} would overwrite {what}; "
            "choose another folder, or move the file"
        )

    def check_whole(self, names: Iterable[str], rewrite: Callable[[Path], None]) -> None:
        """Refuse to load these files unless they were saved together.

        `rewrite` writes some of them anew into a folder, as they were understood. If one comes out
        as it was saved, only its comments or its layout have been changed.
        """
        record = self._record()
        digests = record.written | record.borrowed if record else {}
        for name in names:
            if _digest(self.path / name) == digests[name]:
                continue
            with TemporaryDirectory() as folder:
                rewrite(Path(folder))
                if _digest(Path(folder, name)) == digests[name]:
                    continue
            raise InputError(
                f"{self.path / name}: not the file that was saved with this "
                f"{self._kind}. It is another's, or has been changed. To open "
                f"a folder that you changed on purpose, delete {self._record_file}"
            )

    @contextmanager
    def replacing(self, kept: Collection[str] = (), last: str = "") -> Iterator[Path]:
        """Yield an empty folder. If all goes well, its files replace the earlier whole.

        Call `check_free` first. What has come into the way since then is moved aside, since by now
        a refusal would cost the work.

        Args:
            kept: Files that are there already, and belong to the new whole.
            last: The file that says that the others are there, to a reader without the record.
        """
        make_folder(self.path)
        draft = self.path / f".vftwin-{self._kind}-draft"
        with _locked(self.path):
            shutil.rmtree(draft, ignore_errors=True)  # A kill leaves it behind.
            try:
                draft.mkdir()
                yield draft
                self._commit(draft, kept, last)
            except OSError as error:
                raise InputError(f"{self.path}: cannot write here ({error.strerror})") from error
            except InputError as error:
                raise InputError(str(error).replace(str(draft), str(self.path))) from error
            finally:
                shutil.rmtree(draft, ignore_errors=True)

    @contextmanager
    def adding(self) -> Iterator[Path]:
        """As `replacing`, for more files of the whole that was just written."""
        with self.replacing(self.names) as draft:
            if self._record() != self._written:
                raise InputError(f"{self.path}: another {self._kind} has been saved here meanwhile")
            yield draft

    def withdraw(self, kept: Collection[str] = ()) -> None:
        """Take the earlier whole away, before what it tells of changes."""
        with self.replacing(kept):
            pass

    def move_aside(self, names: Sequence[str], why: str, copied: Collection[str] = ()) -> None:
        """Into a new folder `earlier-run`, `earlier-run-2` or the like, which appears whole."""
        gathered = self.path / f".vftwin-{self._kind}-aside"  # After a kill it is filled further.
        names = [name for name in names if os.path.lexists(self.path / name)]
        if any(os.path.lexists(gathered / name) for name in names if name not in copied):
            self.move_aside([], why)
        for name in reversed(names):
            (gathered / name).parent.mkdir(parents=True, exist_ok=True)
            move = shutil.copy2 if name in copied else os.rename
            move(self.path / name, gathered / name)
        if gathered.exists():
            suffixes = (f"-{number}" * (number > 1) for number in count(1))
            places = (self.path / f"earlier-{self._kind}{suffix}" for suffix in suffixes)
            place = gathered.rename(next(each for each in places if not os.path.lexists(each)))
            note(f"{self.path}: {why}, so they were moved to {place}.")

    def _commit(self, draft: Path, kept: Collection[str], last: str) -> None:
        names = sorted((each.name for each in draft.iterdir()), key=lambda name: name == last)
        earlier = self._record()
        ours = self._unchanged(earlier)
        record = _Record(written={name: _digest(draft / name) for name in names})
        for name in sorted(kept):
            group = record.written if name in ours else record.borrowed
            group[name] = _digest(self.path / name)
        unrecorded = [] if earlier else list(self._unrecorded(self.path))
        inputs = {name for name in (*ours, *unrecorded) if input_at(self.path / name, self._inputs)}
        staying = {*kept, *inputs}.difference(names)

        # All that needs room on the disk is written before anything is taken away.
        write_json(draft / self._record_file.name, record.model_dump())
        for path in draft.iterdir():
            _flush(path)
        in_the_way = dict.fromkeys([*unrecorded, *(name for name in names if name not in ours)])
        self.move_aside([*in_the_way], "earlier files here may hold changes of yours", staying)
        for name in sorted(ours - staying, key=lambda name: name != last):
            (self.path / name).unlink()
        for name in (self._record_file.name, *names):
            (draft / name).replace(self.path / name)
        self._written = record

    def _unchanged(self, record: _Record | None) -> set[str]:
        """Those files that are as vftwin wrote them."""
        written = record.written if record else {}
        return {name for name, digest in written.items() if _digest(self.path / name) == digest}

    def _record(self) -> _Record | None:
        """A damaged one is as good as none: the files then count as possibly changed."""
        try:
            record = _Record.model_validate_json(self._record_file.read_bytes())
        except (OSError, ValueError):
            return None
        check_format_version(record.model_dump(), FORMAT_VERSION, self._record_file)
        return record


def _digest(path: Path) -> str:
    """Empty for what is no readable file. Line ends do not count, since Git may change them."""
    digest = hashlib.sha256()
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                while chunk := file.read(_CHUNK):
                    digest.update(chunk.replace(b"\r", b""))
            return digest.hexdigest()
    return ""


def _flush(path: Path) -> None:
    """Some file systems tell of a full disk only now."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Two processes take turns, where the file system has locks."""
    with ExitStack() as stack:
        with suppress(ImportError, OSError):
            import fcntl

            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
