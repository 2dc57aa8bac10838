"""An input file: its bytes, and its text in whatever encoding it was saved."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError
from ..support.atomic_files import FilePath
from ..support.messages import journals, option, quoted, warn

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_GIS_SUFFIXES = (".shp", ".dbf", ".gpkg", ".geojson", ".sqlite")
_CONTROL_BYTE = re.compile(rb"[\x00-\x08\x10-\x19]")
# By their first bytes: files that are taken for text by mistake.
_BINARIES = {
    b"\x89HDF": "an OMX or other HDF5 file, which can only hold demand",
    b"\x00\x00\x27\x0a": "part of a shapefile: give the file that ends in .shp",
    b"SQLite format 3": "an SQLite database, which is read only as .gpkg or .sqlite",
    b"PK\x03\x04": "a zip archive: unpack it first",
    b"\x1f\x8b": "a gzip archive: unpack it first",
    b"BZh91AY": "a bzip2 archive: unpack it first",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive: unpack it first",
    b"\xfd7zXZ": "an xz archive: unpack it first",
    b"Rar!\x1a": "a RAR archive: unpack it first",
    b"\x80\x04\x95": "a Python pickle: save the table as CSV",
    b"\x80\x05\x95": "a Python pickle: save the table as CSV",
    b"7z\xbc\xaf": "a 7z archive: unpack it first",
    b"PAR1": "a Parquet file: save it as CSV, or pass a data frame in Python",
    b"ARROW1": "an Arrow file: save it as CSV, or pass a data frame in Python",
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a PNG picture",
    b"\xff\xd8\xff": "a JPEG picture",
    b"\x93NUMPY": "a NumPy array: pass it to Demand.from_matrix in Python",
    b"\x00\x01\x00\x00Standard": "an Access database: export its table as CSV",
}


class Source:
    """A file, read once, with the options that say how to understand it."""

    def __init__(
        self,
        path: FilePath,
        *,
        encoding: str | None = None,
        decimal: str | None = None,
        sheet: str | Sequence[str] | None = None,
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"expected the path of a file, not {type(path).__name__}")
        if decimal not in (None, ".", ","):
            raise InputError(f'decimal must be "." or ",", not {decimal!r}')
        self.path = Path(path)
        self.name = str(self.path)
        self.encoding = encoding
        self.decimal = decimal
        self.choose_sheets(sheet or ())

    def like(self, path: Path) -> Source:
        return Source(path, encoding=self.encoding, decimal=self.decimal)

    def choose_sheets(self, names: str | Sequence[str]) -> None:
        self.sheets = (names,) if isinstance(names, str) else tuple(names)
        if self.sheets and not (self.is_workbook or self.is_gis):
            raise InputError(f"{self.name}: a sheet is named, but this is not an .xlsx workbook")

    def beside(self, name: str) -> Source | None:
        """Another file of the same folder, in any letter case, if there is one."""
        try:
            found = [path for path in self.path.parent.iterdir() if path.name.lower() == name]
        except OSError:
            return None
        return self.like(max(found)) if found else None

    def open(self) -> BinaryIO:
        try:
            stream = self.path.open("rb")
        except (OSError, ValueError) as error:
            raise self._unreadable(error) from None
        for journal in journals():
            if self.path.absolute() not in journal.files:
                journal.files.append(self.path.absolute())
        return stream

    @cached_property
    def head(self) -> bytes:
        """The first bytes, which tell the kind of file. A pipe can only be read once, whole."""
        return self._read(4096) if self.path.is_file() else self.data[:4096]

    @cached_property
    def data(self) -> bytes:
        return self._read(-1)

    def _read(self, size: int) -> bytes:
        with self.open() as stream:
            try:
                return stream.read(size)
            except OSError as error:
                raise self._unreadable(error) from None

    @property
    def is_workbook(self) -> bool:
        if self.head.startswith(_OLD_WORKBOOK):
            raise InputError(
                f"{self.name}: an .xls workbook, or one with a password. "
                "Save it as .xlsx without a password, or as CSV"
            )
        return self.head.startswith(b"PK\x03\x04") and self.path.suffix.lower() != ".zip"

    @property
    def is_gis(self) -> bool:
        suffix = self.path.suffix.lower()
        return suffix in _GIS_SUFFIXES or (suffix == ".json" and b'"Feature' in self.head)

    @property
    def is_text(self) -> bool:
        return not (self.is_workbook or self.is_gis)

    @cached_property
    def text(self) -> str:
        """The content with `\\n` for every line end."""
        return with_plain_line_ends(self.content)

    @cached_property
    def content(self) -> str:
        """The text as it was saved, without a byte-order mark."""
        for start, kind in _BINARIES.items():
            if self.head.startswith(start):
                raise InputError(f"{self.name}: expected a table, but this is {kind}")
        # A final Ctrl-Z is how DOS programs end a file.
        text = self._decoded().replace("\ufeff", "").rstrip("\x1a\0")
        if self.path.is_file():
            del self.data  # as large as the text
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise self.error(line, "expected text, found binary data (a NUL character)")
        if not text or text.isspace():
            raise InputError(f"{self.name}: the file is empty")
        return text

    def error(self, line: int, complaint: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {complaint}")

    def _unreadable(self, error: Exception) -> InputError:
        reason = getattr(error, "strerror", None) or error
        return InputError(f"{self.name}: cannot read the file: {reason}")

    def _decoded(self) -> str:
        marked = next((name for mark, name in _MARKS if self.data.startswith(mark)), None)
        known = marked or self.encoding or _unmarked_utf16(self.data)
        if known is not None:
            return self._decode(known)
        try:
            return self.data.decode("utf-8")
        except UnicodeDecodeError:
            if _CONTROL_BYTE.search(self.head):
                raise InputError(
                    f"{self.name}: expected text, found binary data of an unknown kind"
                ) from None
            return self._decode_western()

    def _decode_western(self) -> str:
        if re.search(r"[^\x00-\x7f]", self.data.decode("utf-8", "ignore")):
            # Part of it is UTF-8, or it is in an Asian code page: cp1252 is surely wrong.
            return self._decode("utf-8")
        # Code pages agree on digits and separators, so a wrong one can garble only names.
        text = self._decode("cp1252")
        letter = re.search(r"[^\x00-\x7f]\w*", text)
        if letter and "\0" not in text:
            line = text.count("\n", 0, letter.start()) + 1
            before = re.split(r"\W", text[max(letter.start() - 20, 0) : letter.start()])[-1]
            warn(
                f"{self.name}, line {line}: not UTF-8, so read as Western European (cp1252), "
                f"which gives {quoted(before + letter[0])}. If that is wrong, name the encoding, "
                f"such as {option('encoding', 'cp1251')}"
            )
        return text

    def _decode(self, encoding: str) -> str:
        try:
            return self.data.decode(encoding)
        except UnicodeDecodeError as error:
            raise self.error(
                self.data.count(b"\n", 0, error.start) + 1,
                f"this is not {encoding} text. Save the file as UTF-8, or name its encoding, "
                f"such as {option('encoding', 'cp932')}",
            ) from None
        except (LookupError, TypeError, ValueError):
            raise InputError(f"encoding: {encoding!r} is not a known text encoding") from None


def with_plain_line_ends(text: str) -> str:
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_utf16(data: bytes) -> str | None:
    """In UTF-16, every second byte of digits and separators is zero."""
    start = data[:2000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
