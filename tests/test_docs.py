"""Runs the `python` and `sh` blocks of each page, in order, in a folder with a copy of data/."""

import os
import re
import shutil
import subprocess
import sys
from itertools import groupby
from pathlib import Path

import pytest

import roadwright as rw
from roadwright.demo.agency import FINISHED_MODEL, write_files

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)
OUTPUT = re.compile(r"^```output\n(.*?)^```", re.MULTILINE | re.DOTALL)
RUN_SHELL = "__import__('subprocess').run(['bash', '-euo', 'pipefail', '-c', {!r}], check=True)"


def name_of(page):
    return page.name


@pytest.mark.skipif(not shutil.which("bash"), reason="the examples are for bash")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=name_of
)
def test_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    blocks = BLOCK.findall(page.read_text("utf-8"))
    steps = []
    # Shell blocks that follow each other share a shell, so that a `cd` holds.
    for language, run in groupby(blocks, key=lambda block: block[0]):
        code = "\n".join(code for _, code in run)
        steps.append(code if language == "python" else RUN_SHELL.format(code))
    (tmp_path / "examples.py").write_text("\n".join(steps), "utf-8")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        [sys.executable, "examples.py"],
        cwd=tmp_path,
        env=os.environ | {"PATH": path, "MPLBACKEND": "agg"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    printed = [line.split() for line in done.stdout.splitlines()]
    promised = "".join(OUTPUT.findall(page.read_text("utf-8"))).splitlines()
    assert [line for line in promised if line.split() not in printed] == [], done.stdout


def test_the_tutorial_shows_the_finished_model_file(tmp_path):
    write_files(tmp_path)
    tutorial = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    blocks = re.findall(r"```toml\n(.*?)```", tutorial, re.DOTALL)
    assert blocks
    for block in blocks:
        assert block in (tmp_path / FINISHED_MODEL).read_text("utf-8")


def test_the_api_page_lists_every_public_name():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in rw.__all__ if f"`{name}`" not in page] == ["__version__"]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
