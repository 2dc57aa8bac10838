"""Running the product in a process of its own."""

import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

TESTS = Path(__file__).parent
DEMO = TESTS.parent / "data" / "demo"
PROJECTS = ["projects", DEMO / "net.tntp", DEMO / "trips.tntp", "--projects", DEMO / "projects.csv"]
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")

PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


def start_command(*arguments, **options):
    command = [sys.executable, "-m", "roadwright", *map(str, arguments)]
    return subprocess.Popen(command, **PIPES, **options)


def start_script(code, *arguments, **options):
    """The script can import the tests' helpers."""
    code = f"import sys; sys.path.insert(0, {str(TESTS)!r})\n{textwrap.dedent(code)}"
    return subprocess.Popen([sys.executable, "-c", code, *map(str, arguments)], **PIPES, **options)


def finish(process):
    """Its exit code, output and errors. The timeout guards against a hang; it times nothing."""
    try:
        output, errors = process.communicate(timeout=120)
    finally:
        process.kill()
    return process.returncode, output, errors
