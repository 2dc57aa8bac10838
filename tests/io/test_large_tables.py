"""A large table is read by columns, and gives what the row reader gives, errors too."""

import subprocess
import sys
import warnings

import pytest

import roadwright as rw
from contents import contents
from roadwright import InputError
from roadwright.tables import bulk, opening

TRIPS = ["origin,destination,volume", *(f"{n % 17},{n % 13},{n}.25" for n in range(300))]
LINKS = ["from,to,capacity,time,name,toll", *(f'{n},{n + 1},900,1.5,"A, {n}",' for n in range(300))]


@pytest.fixture
def both_ways(monkeypatch, save):
    """What the row reader finds; and whether the columns' reader took the file too."""

    def outcome(read, path, least):
        monkeypatch.setattr(bulk, "LEAST_CHARACTERS", least)
        with warnings.catch_warnings(record=True) as heard:
            warnings.simplefilter("always")
            try:
                found = read(path)
                found = contents(found), list(getattr(found, "name", ()))
            except InputError as error:
                found = str(error)
        return found, [str(warning.message) for warning in heard]

    def compare(read, text):
        taken = []

        def read_columns(*arguments):
            taken.append(bulk.read_columns(*arguments))
            return taken[-1]

        monkeypatch.setattr(opening, "read_columns", read_columns)
        path = save(text)
        expected = outcome(read, path, 10**9)
        assert outcome(read, path, 1000) == expected
        return expected[0], taken[-1] is not None

    return compare


@pytest.mark.parametrize("at", [1, 250, 301])
@pytest.mark.parametrize(
    "row",
    [
        *("007,1,2", "+7,1,2", "7.0,1,2", "-7,1,2", "x,1,2", ",1,2", "NA,1,2", " 7 ,\xa01,2 "),
        *("1,2,", "1,2,NaN", "1,2,inf", "1,2,-1", "1,2,1e3", "1,2,1_0", "1,2,#REF!", "1,2,abc"),
        *('1,2,"1,200.5"', '"1","2","3"', '1, "2",3', '1,2,"3', '1,2,"3\n"', "1,2,3\r4,5,6"),
        *('"1"0,2,3', '1"0",2,3', '"1" ,2,3', '1,2,""', '"1",2,', '"1",2,3\r4,5,6'),
        *("1,2", "1,2,3,4", "1,2,3,", ",,", "", " ", "# note", "# note,,", "Total,,99"),
    ],
)
def test_an_odd_row_of_trips(both_ways, row, at):
    both_ways(rw.read_demand, "\n".join([*TRIPS[:at], row, *TRIPS[at:]]))


@pytest.mark.parametrize(
    "row",
    ['1,1,9,1,"say ""hi""",2', "1,1,9,1,'=A,", '1,1,9,1,"two\nlines",', "1,1,9,1,-,#N/A"],
)
def test_an_odd_row_of_links(both_ways, row):
    both_ways(rw.read_network, "\n".join([*LINKS, row, LINKS[-1]]))


@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize("marks", [",.", ";,", "\t.", ";."])
def test_an_error_names_its_line_below_empty_ones(both_ways, end, marks):
    lines = ["A title", "", *TRIPS[:220], "", ",,", *TRIPS[220:], "", "1,2,-5.5", ""]
    text = end.join(lines).translate(str.maketrans(",.", marks))
    message, is_taken = both_ways(rw.read_demand, text)
    assert is_taken
    assert "line 307, column 3 (volume)" in message


def test_quoted_cells_and_gaps_are_read_by_columns(both_ways):
    (_, names), is_taken = both_ways(rw.read_network, "\r\n".join(LINKS))
    assert is_taken
    assert names[-1] == "A, 299"


def test_a_cell_of_any_length(save):
    line = "LINESTRING (" + ", ".join(f"{n} {n}" for n in range(30_000)) + ")"
    network = rw.read_network(save(f'from,to,capacity,time,geometry\n1,2,9,1,"{line}"\n'))
    assert network.geometry[0] == line


def test_out_of_memory_is_called_that(run, save, monkeypatch):
    def read_columns(*_):
        raise MemoryError

    monkeypatch.setattr(opening, "read_columns", read_columns)
    save("\n".join(LINKS))
    assert "out of memory" in run("check table.csv", status=1).stderr


@pytest.mark.skipif(sys.platform != "linux", reason="it needs a limit on memory")
def test_the_core_survives_running_out_of_memory():
    script = """
import re, resource
from roadwright import _core
text = "1,2\\n" * 5_000_000
used = 1024 * int(re.search(r"VmSize:\\s*(\\d+)", open("/proc/self/status").read())[1])
resource.setrlimit(resource.RLIMIT_AS, (used + 30_000_000,) * 2)
_core.read_columns(text, 0, ord(","), "if")
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr.split()[-1]) == (1, "MemoryError")
