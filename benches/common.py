"""What the benchmarks share: where the data is, timing, and how figures are printed."""

from __future__ import annotations

import argparse
import os
import platform
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
THREADS = 2

T = TypeVar("T")
_missed: list[str] = []


def timed(work: Callable[[], T], *, repeat_for: float = 0.0) -> tuple[float, T]:
    """The least time of as many runs as begin within `repeat_for` seconds, and the result."""
    best, began = float("inf"), time.perf_counter()
    while True:
        start = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - start)
        if time.perf_counter() - began >= repeat_for:
            return best, result


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, each row as soon as it is ready."""
    print("\n| " + " | ".join(header) + " |\n|" + "---|" * len(header), flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def verdict(target: str, met: bool) -> str:
    """Notes whether a target is met. `main` fails if one is not."""
    if not met:
        _missed.append(target)
    return "met" if met else "MISSED"


def main(parts: Mapping[str, Callable[[], None]]) -> None:
    """Runs the parts named on the command line, or all of them."""
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    names = parser.parse_args().parts or list(parts)
    if unknown := set(names) - set(parts):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    if not DATA.is_dir():
        parser.error("the public networks are not in ../shared/data")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in names:
        print(f"\n## {name}", flush=True)
        parts[name]()
    if _missed:
        sys.exit("Missed: " + "; ".join(_missed))
