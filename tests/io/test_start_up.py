"""Reading a table loads only what reading needs."""

import subprocess
import sys


def test_readers_import_no_solver_and_no_writer():
    script = "import sys, roadwright as rw; rw.read_network, rw.read_demand; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    needless = (
        "problems.projects",
        "evaluation",
        "search",
        "design",
        "io.workbooks",
        "io.model_file",
    )
    assert not {f"roadwright.{name}" for name in needless} & set(loaded)


def test_assign_imports_the_report_only_to_write_one():
    script = "import sys, roadwright.cli.assign; print('roadwright.report' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
