"""The output folder. It replaces what an earlier report wrote, and nothing else."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...errors import InputError
from ...io.gmns.writer import FILES as GMNS_FILES
from ...support.atomic_files import FilePath, scratch_folder, write_text

NAMES = (
    *("result.json", "report.html", "decisions.csv", "sweep.csv", "comparison.csv"),
    *("link_results.csv", "link_results.geojson", "zone_results.csv", "zone_times.csv"),
    *("totals.csv", "turn_results.csv", "count_results.csv", "select_link.csv"),
    *("appraisal.csv", "appraisal_pairs.csv", "appraisal_years.csv", "appraisal.xlsx"),
    *("how_sure.csv", "how_sure_projects.csv", "how_sure.xlsx", "how_sure.json"),
    *(f"gmns/{name}" for name in GMNS_FILES),
    *(f"tntp/network_{name}" for name in ("net.tntp", "trips.tntp", "node.tntp", "ids.csv")),
)
# Users give their inputs these names too. A report that does not write them leaves them alone.
INPUT_NAMES = ("expansions.csv", "projects.csv")
# Holds the hash of each file written, by name.
_RECORD = ".roadwright.json"


class Folder:
    """Refuses at once a folder that cannot be written without losing a file of the user's.

    `also` are the `INPUT_NAMES` that will be written.
    """

    def __init__(
        self, path: FilePath, inputs: Iterable[Path] = (), also: Iterable[str] = ()
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"expected the path of a folder, not {type(path).__name__}")
        self.path, self._names = Path(path), (*NAMES, *also)
        self.written: list[Path] = []
        with self._explaining():
            self._hashes = self._recorded()
            read = [given for given in inputs if given.exists()]
            for name in self._names:
                self._check(name, read)
            with scratch_folder(self.path):
                pass

    def clear(self) -> None:
        """Removes the earlier report, so that none of it can pass for part of the new one."""
        with self._explaining():
            for name in self._names:
                (self.path / name).unlink(missing_ok=True)
        self._hashes = {name: own for name, own in self._hashes.items() if name not in self._names}

    @contextmanager
    def adding(self) -> Iterator[Path]:
        """A scratch folder, whose files move here if the block ends without error."""
        with self._explaining(), scratch_folder(self.path) as scratch:
            yield scratch
            made = {name: scratch / name for name in self._names if (scratch / name).exists()}
            # An earlier version that outlived its hash would pass for a file of the user's.
            for name in made.keys() & self._hashes.keys():
                (self.path / name).unlink(missing_ok=True)
            self._hashes |= {name: _hash(file) for name, file in made.items()}
            write_text(self.path / _RECORD, json.dumps(self._hashes, indent=1))
            for name, file in made.items():
                (self.path / name).parent.mkdir(exist_ok=True)
                self.written.append(file.replace(self.path / name))

    def _check(self, name: str, inputs: list[Path]) -> None:
        file = self.path / name
        if file.parent.exists() and not file.parent.is_dir():
            raise InputError(f"{file.parent} is a file, but the results need it to be a folder")
        if not file.exists():
            return
        # A GMNS network is given as its folder, or as any one file in it.
        whole = [path if path.is_dir() else path.parent for path in inputs if "gmns/" in name]
        if any(map(file.samefile, inputs)) or any(map(file.parent.samefile, whole)):
            raise InputError(f"the results would replace the input {file}: choose another folder")
        if file.is_dir() or self._hashes.get(name) != _hash(file):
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
