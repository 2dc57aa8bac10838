"""The files of other modelling programs: what each is, and what to export in its place."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..errors import InputError
from ..tables.source import Source

_LINKS = "a CSV table or shapefile of links with from, to, capacity, and time or length and speed"
_TRIPS = "OMX, or a CSV table of origin, destination and volume"
_XML_START = r"\A\s*(<\?[^>]*>\s*|<!--((?!-->).)*-->\s*|<!DOCTYPE[^>]*>\s*)*"


class _Format(NamedTuple):
    """It is known by a `mark` in its first bytes, or by its name if it is not text."""

    what: str
    advice: str
    mark: str = "(?!)"
    names: str = "(?!)"


_FORMATS = (
    _Format(
        "a MATSim network",
        "Export its links and nodes as CSV tables or a shapefile, with from, to, length, "
        "freespeed, capacity and permlanes. `roadwright init` knows those headings",
        rf"{_XML_START}<network\b",
        r"network.*\.xml\.gz",
    ),
    _Format(
        "a MATSim population",
        f"Add its car trips up by zone, and give them as {_TRIPS}",
        rf"{_XML_START}<(population|plans)\b",
        r"(plans|population).*\.xml\.gz",
    ),
    _Format(
        "a SUMO network",
        f"Export its edges as {_LINKS}",
        rf"{_XML_START}<(net|edges|nodes|connections)\b|\A\s*<\?xml.*\bSUMO net(convert|edit|gen)",
        r"\.net\.xml\.gz",
    ),
    _Format(
        "a SUMO file of demand",
        f"Add its trips up by zone, and give them as {_TRIPS}",
        rf"{_XML_START}<(routes|demand|tazs|trips)\b|\A\s*<.*<(tazRelation|odPair)\b"
        r"|\A\s*<\?xml.*\bSUMO\b",
    ),
    _Format(
        "an OpenStreetMap file",
        "Make a network of it with osm2gmns or OSMnx, whose tables are read",
        rf"{_XML_START}<osm\b",
        r"\.pbf",
    ),
    _Format(
        "a Visum matrix (SUMO uses the same format)",
        f"Export it as {_TRIPS}, with its factor applied",
        r"\A\s*\$(O[MRN]*|V[MRN]*|E|S)\s*(;[^\n]*)?\r?\n",
    ),
    _Format(
        "a Visum network, attribute or version file",
        f"Export its links as {_LINKS}, and its matrices as {_TRIPS}",
        r"\A\s*\$VISION",
        r"\.ver",
    ),
    _Format("an Emme matrix", f"Export it as {_TRIPS}", r"(?m)^t\s+matrices\b", r"\.emx"),
    _Format(
        "an Emme network or database",
        f"Export its links as {_LINKS}",
        r"(?m)^t\s+(nodes|links|turns)\b",
        r"emmebank|\.nwp",
    ),
    _Format("a Cube matrix", f"Export it as {_TRIPS}", r"\A.{0,8}MAT PGM="),
    _Format(
        "a Cube network",
        f"Export it as {_LINKS}. A DBF file with the columns A and B is read too",
        r"\A.{0,8}NET PGM=",
        r"\.net|\.vpr",
    ),
    _Format("a matrix of Cube, or a MATLAB file", f"Export it as {_TRIPS}", names=r"\.mat"),
    _Format("a binary matrix of TransCAD or Visum", f"Export it as {_TRIPS}", names=r"\.mtx"),
    _Format(
        "a TransCAD layer or table",
        f"Export links as {_LINKS}, and any other table as CSV with its headings",
        names=r"\.(dbd|cdf|bin|dcb)",
    ),
)
# From, via and to, often a set, and the penalty; with no header above.
_CUBE_PENALTY = re.compile(r"(\s*;.*\n)*\s*(\d+[ \t,]+){3,4}-?[\d.]+[ \t]*(;.*)?$", re.MULTILINE)


def refuse_foreign(source: Source) -> None:
    """Raises an error that names the program, if the file is in the format of one."""
    head, name = source.head.removeprefix(b"\xef\xbb\xbf"), source.path.name.lower()
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        head = head.decode("utf-16", "ignore").encode()
    start = head.decode("latin-1")
    is_binary = bool(re.search(r"[\x00-\x08]", start)) and not head.startswith(b"\x89HDF")
    found = [known for known in _FORMATS if re.search(known.mark, start, re.DOTALL)]
    found += [known for known in _FORMATS if is_binary and re.search(f"({known.names})$", name)]
    if found:
        what, advice, *_ = found[0]
        raise InputError(f"{source.name}: this is {what}, which is not read. {advice}") from None


def refuse_cube_penalties(source: Source) -> None:
    if source.is_text and _CUBE_PENALTY.match(source.text[:20_000]):
        raise InputError(
            f"{source.name}: this has no header, and looks like Cube's penalty file, which is not "
            "read. Save the rows of one set as a CSV table of from, via, to and penalty, with the "
            "word banned in place of -1"
        ) from None
