"""A common file is read, or the error says what it is and what to do."""

import gzip
import shutil
from pathlib import Path

import pytest

import roadwright as rw

FOLDERS = Path(__file__).parent / "misreads"
XML = '<?xml version="1.0"?>\n'
BINARY = bytes(range(256))


@pytest.mark.parametrize(
    ("folder", "command", "told"),
    [
        ("message-foreign-format", "check network.xml", "MATSim network.*links and nodes"),
        ("message-foreign-format", "assign network.xml", "MATSim network"),
        ("refuse-cube-turns", "assign links.csv trips.csv --turns turns.pen", "Cube's penalty"),
        ("visum-o-matrix", "assign links.csv trips.fma", "Visum matrix"),
    ],
)
def test_the_error_names_the_program(run, folder, command, told):
    stderr = run(command, FOLDERS / folder, status=2).stderr
    assert all(words in stderr for words in told.split(".*"))


@pytest.mark.parametrize("read", [rw.read_network, rw.read_demand])
@pytest.mark.parametrize(
    ("name", "content", "program"),
    [
        ("a.xml", XML + '<!DOCTYPE network SYSTEM "v2.dtd">\n<network name="x">', "MATSim"),
        ("output_network.xml.gz", gzip.compress(b"<network>"), "MATSim"),
        ("plans.xml", XML + "<population>", "MATSim"),
        ("a.net.xml", XML + '<!-- generated\n<configuration/> -->\n<net version="1">', "SUMO"),
        ("od.xml", XML + '<data><interval><tazRelation from="1" to="2" count="5"/>', "SUMO"),
        ("a.net", "$VISION\r\n$LINK:NO;FROMNODENO;TONODENO\r\n1;1;2\r\n", "Visum"),
        ("a.att", "$VISION\n* Table\n$LINK:NO\n1\n".encode("utf-16"), "Visum"),
        ("a.mtx", "$V;D3\n* Von Bis\n0 24\n1.00\n2\n1 2\n0 5\n7 0\n", "Visum"),
        ("d211.in", "c Emme\nt nodes init\na* 1 0 0\nt links\na 1 2 1.0 c 1 2 1\n", "Emme"),
        ("mf01.txt", "t matrices\na matrix=mf01 cars 0\n1 2: 100 3: 5\n", "Emme"),
        ("emmebank", BINARY, "Emme"),
        ("base.net", b"NET PGM=NETWORK" + BINARY, "Cube"),
        ("am.mat", b"\x3a\x00\x00\x00MAT PGM=MATRIX" + BINARY, "Cube"),
        ("hwy.dbd", BINARY, "TransCAD"),
        ("od.mtx", BINARY, "TransCAD"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 22 else "",
)
def test_other_programs(save, read, name, content, program):
    with pytest.raises(rw.InputError, match=f"this is .*{program}"):
        read(save(content, name))


@pytest.mark.parametrize("text", ["1,4,2,1,-1\n", "1 4 2 1 0.5 ; left\r\n3 4 2 1 -1\r\n"])
def test_other_penalty_files(save, text):
    with pytest.raises(rw.InputError, match="Cube's penalty file"):
        rw.read_network(FOLDERS / "refuse-cube-turns/links.csv", turns=save(text, "turns.txt"))


def test_a_table_is_read_whatever_its_suffix(save):
    assert rw.read_demand(save("origin,destination,volume\n1,2,5\n", "od.mtx")).total == 5


def test_a_pivot_table(run):
    result = run("assign links.csv m.csv --json", FOLDERS / "message-rectangular-matrix")
    assert (result.data["total_travel_time"], result.warnings) == (pytest.approx(500), [])


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("Sum of trips,Column Labels\nRow Labels,2,Grand Total\n1,7,7\nGrand Total,7,7", [(1, 2)]),
        ("from,2,3,Total\n2,,4,4\n1,3,,3\nTotal,3,4,7\n", [(1, 2), (2, 3)]),
        ("Row Labels,B,Grand Total\nA,7,7\nGrand Total,7,7\n", [("A", "B")]),
    ],
)
def test_other_pivot_tables(save, text, pairs):
    demand = rw.read_demand(save(text))
    assert sorted(zip(demand.origin, demand.destination, strict=True)) == pairs
    assert demand.total == 7


@pytest.mark.parametrize(
    "text",
    [
        "zone,2,3\n1,5,6\n",
        "zone,1,2,3\n1,0,5,6\n2,1,0,1\n",
        "zone,,3,Total\n1,5,6,11\nTotal,5,6,11\n",
    ],
)
def test_a_matrix_that_is_not_square_may_be_cut_short(save, text):
    with pytest.raises(rw.InputError, match="other zones along its top than down its side"):
        rw.read_demand(save(text))


def test_a_file_that_the_user_names_is_not_called_unused(run, tmp_path):
    shutil.copytree(FOLDERS / "toll-csv-name", tmp_path, dirs_exist_ok=True)
    assert not run("programme model.toml").warnings
    assert not rw.read_model("model.toml").journal.warnings
    flags = "link.csv trips.csv --length-unit mile --speed-unit mph --toll-factor 1"
    assert not run(f"projects {flags} --projects toll.csv --budget 1000").warnings
    assert "toll.csv is not applied" in run(f"assign {flags}").stderr
