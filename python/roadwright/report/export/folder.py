"""The output folder. A report is drafted whole, and then takes the place of the earlier one."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from ...errors import InputError
from ...io.gmns.writer import FILES as GMNS_FILES
from ...support.atomic_files import (
    FilePath,
    keep_beside,
    locked,
    move_all,
    scratch_folder,
    write_text,
)
from ...support.messages import journals

NAMES = (
    *("result.json", "report.html", "decisions.csv", "sweep.csv", "comparison.csv"),
    *("link_results.csv", "link_results.geojson", "zone_results.csv", "zone_times.csv"),
    *("totals.csv", "turn_results.csv", "count_results.csv", "select_link.csv"),
    *("appraisal.csv", "appraisal_pairs.csv", "appraisal_years.csv", "appraisal.xlsx"),
    "plan_differences.csv",
    *("how_sure.csv", "how_sure_projects.csv", "how_sure_switching.csv"),
    *("how_sure.xlsx", "how_sure.json", "how_sure.html"),
    *(f"gmns/{name}" for name in GMNS_FILES),
    *(f"tntp/network_{name}" for name in ("net.tntp", "trips.tntp", "node.tntp", "ids.csv")),
)
# Users give their inputs these names too. A report that does not write them leaves them alone.
INPUT_NAMES = ("expansions.csv", "projects.csv")
# A plan.csv in the folder may well be the user's, or an input. It then stays, and ours gives way.
PLAN_NAMES = ("plan.csv", *(f"plan_{number}.csv" for number in range(2, 100)))
# Holds the hash of each file written, by name.
_RECORD = ".roadwright.json"
_NEW_RESULTS = "new-results"
_refuses_early = ContextVar("refuses_early", default=True)


@contextmanager
def keeping_results() -> Iterator[None]:
    """For results that exist nowhere else: they are drafted even if a file is in the way."""
    token = _refuses_early.set(False)
    try:
        yield
    finally:
        _refuses_early.reset(token)


class Draft:
    """A report in the making. It holds only the steps that were finished."""

    def __init__(self, path: Path, names: Iterable[str]) -> None:
        self.path, self._names = path, tuple(names)
        # By name, in the order of writing.
        self.hashes: dict[str, str] = {}

    @contextmanager
    def adding(self) -> Iterator[Path]:
        """A scratch folder, whose files join the draft if the block ends without error."""
        step = self.path.with_name("step")
        step.mkdir(exist_ok=True)
        yield step
        made = {name: _hash(step / name) for name in self._names if (step / name).exists()}
        move_all((step / name, self.path / name) for name in made)
        self.hashes |= made


class Folder:
    """Refuses at once a folder that cannot be written without losing a file of the user's.

    `also` are the `INPUT_NAMES` that will be written.

    Attributes:
        plan_name: The first of the `PLAN_NAMES` that may be written.
    """

    def __init__(
        self, path: FilePath, inputs: Iterable[Path] = (), also: Iterable[str] = ()
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"expected the path of a folder, not {type(path).__name__}")
        self.path, self._names, self._inputs = Path(path), (*NAMES, *also), list(inputs)
        self.written: list[Path] = []
        with self._explaining():
            free = self._free_plan_names()
        self.plan_name, self._names = free[0], (*self._names, *free)
        if _refuses_early.get():
            with self._explaining(), scratch_folder(self.path), locked(self.path):
                self._check(self._recorded())

    @contextmanager
    def drafting(self, *, keep_others: bool = False) -> Iterator[Draft]:
        """A draft that replaces the earlier report when the block ends.

        If the block fails, the earlier report stays, and the finished steps are kept beside it.

        Args:
            keep_others: Leave those files of the earlier report that the draft does not have.
        """
        with self._explaining(), scratch_folder(self.path) as scratch:
            draft = Draft(scratch / "new", self._names)
            try:
                with self._explaining():
                    try:
                        yield draft
                    except BaseException:
                        with suppress(OSError, InputError):
                            self._fill_if_empty(draft)
                        raise
                    with locked(self.path):
                        self._swap(draft, draft.hashes if keep_others else self._names)
            except InputError as error:
                # The user knows a file by its place in the folder.
                cause = str(error).replace(str(scratch / "step"), str(self.path))
                error.args = (". ".join([cause, *self._keep(draft)]),)
                raise
            except BaseException as error:
                vars(error).setdefault("__notes__", []).extend(self._keep(draft))
                raise

    def _free_plan_names(self) -> list[str]:
        """If none is free, the last, for which the folder is then refused."""
        read = [path for journal in journals() for path in journal.files]
        inputs = [given for given in (*self._inputs, *read) if given.exists()]
        recorded, free = self._recorded(), []
        for name in PLAN_NAMES:
            with suppress(InputError):
                self._check_file(name, inputs, recorded.get(name))
                free.append(name)
        return free or [PLAN_NAMES[-1]]

    def _fill_if_empty(self, draft: Draft) -> None:
        """Part of a report is better than none."""
        with locked(self.path):
            if draft.hashes and not any((self.path / name).exists() for name in self._names):
                self._swap(draft, ())

    def _swap(self, draft: Draft, replaced: Iterable[str]) -> None:
        """Under the folder's lock. All files change places, or none."""
        recorded = self._recorded()
        # Another run, or the user, may have written here since the draft was begun.
        self._check(recorded)
        leaving = [name for name in replaced if (self.path / name).exists()]
        staying = {name: recorded[name] for name in recorded if name not in leaving}
        write_text(draft.path / _RECORD, json.dumps(staying | draft.hashes, indent=1))
        if (self.path / _RECORD).exists():
            leaving.append(_RECORD)
        earlier = draft.path.with_name("earlier")
        # In this order no file is ever in place without its hash, even if the run is killed.
        moves = [(self.path / name, earlier / name) for name in leaving]
        moves += [(draft.path / name, self.path / name) for name in (_RECORD, *draft.hashes)]
        try:
            move_all(moves)
        except BaseException as error:
            if any((earlier / name).exists() for name in leaving):
                keep_beside(earlier, self.path / "earlier-results")
            if isinstance(error, OSError):
                named = {Path(file) for file in (error.filename, error.filename2) if file}
                for name in (*leaving, *draft.hashes):
                    if self.path / name in named:
                        raise _in_the_way(self.path / name, error) from None
            raise
        self.written = [self.path / name for name in draft.hashes]

    def _keep(self, draft: Draft) -> list[str]:
        """Saves a draft that did not reach its place. Returns what to tell the user of it."""
        if self.written or not draft.hashes:
            return []
        with suppress(InputError):
            write_text(draft.path / _RECORD, json.dumps(draft.hashes, indent=1))
        try:
            kept = keep_beside(draft.path, self.path / _NEW_RESULTS)
        except OSError:
            return []
        return [f"The files in {self.path} are as they were, and the new results are in {kept}"]

    def _check(self, recorded: dict[str, str]) -> None:
        inputs = [given for given in self._inputs if given.exists()]
        for name in self._names:
            self._check_file(name, inputs, recorded.get(name))

    def _check_file(self, name: str, inputs: list[Path], recorded_hash: str | None) -> None:
        file = self.path / name
        if file.parent.exists() and not file.parent.is_dir():
            raise InputError(f"{file.parent} is a file, but the results need it to be a folder")
        if not file.exists():
            return
        # A GMNS network is given as its folder, or as any one file in it.
        whole = [path if path.is_dir() else path.parent for path in inputs if "gmns/" in name]
        if any(map(file.samefile, inputs)) or any(map(file.parent.samefile, whole)):
            raise InputError(f"the results would replace the input {file}: choose another folder")
        try:
            is_ours = not file.is_dir() and recorded_hash == _hash(file)
        except OSError as error:
            raise _in_the_way(file, error) from None
        if not is_ours:
            raise InputError(
                f"the results would replace {file}, which Roadwright did not write or which has "
                "been edited since: move it, or choose another folder"
            )

    def _recorded(self) -> dict[str, str]:
        try:
            return dict(json.loads((self.path / _RECORD).read_bytes()))
        except (OSError, ValueError, TypeError):
            return {}

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            reason = error.strerror or error
            raise InputError(f"{self.path}: cannot write to the folder: {reason}") from None


def _hash(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def _in_the_way(file: Path, error: OSError) -> InputError:
    hint = ". If it is open in another program, such as Excel, close it"
    return InputError(
        f"cannot replace {file}: {error.strerror or error}"
        + (hint if isinstance(error, PermissionError) else "")
    )
