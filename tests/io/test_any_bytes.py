"""Whatever a file holds, a reader gives a result or an InputError."""

import io
import zipfile
from contextlib import suppress

import h5py
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadwright import Demand, InputError, Network
from roadwright.io import read_demand, read_flows, read_network, read_nodes, read_projects

pytestmark = pytest.mark.filterwarnings("ignore::roadwright.errors.InputWarning")

RESULTS = {
    read_network: Network,
    read_demand: Demand,
    read_projects: list,
    read_nodes: dict,
    read_flows: dict,
}
SAMPLES = {
    "net.tntp": "<NUMBER OF LINKS> 1\n<NUMBER OF NEW LINKS> 1\n<FIRST THRU NODE> 2\n"
    "<END OF METADATA>\n~ from to capacity length time b power speed toll type cost\n"
    "1 2 9 1 1.5 0.15 4 0 0 1 0 ;\n2 3 9 1 1.5 0.15 4 0 0 1 5 ;\n",
    "trips.tntp": "<TOTAL OD FLOW> 7.5\n<DEMAND MULTIPLIER> 2\nOrigin 1\n2 : 5; 3 : 2.5;\n",
    "nodes.tntp": "node x y ;\n1 2.5 3 ;\n2 4 5 ;\n",
    "flows.tntp": "From To Volume Cost\n1 2 3.5 4\n",
    "links.csv": "link,from,to,capacity,time,two_way\na,1,2,900,1.5,no\nb,2,3,800,2,yes\n",
    "demand.csv": "origin;destination;volume\n1;2;1.200\n2;1;0,5\n",
    "matrix.csv": ",1,2\n1,0,5\n2,7.5,0\n",
    "projects.csv": "project,cost,action,from,to,capacity,time,group,requires\n"
    "A,5,add,1,2,900,1.5,g,\nB,6,change,2,3,800,,,A\n",
}
GMNS = {
    "link.csv": "link_id,from_node_id,to_node_id,directed,length,lanes,capacity,free_speed,"
    "allowed_uses\n1,1,2,1,2,2,900,60,auto\n2,2,3,0,1,1,700,30,motor\n",
    "node.csv": "node_id,x_coord,y_coord,zone_id,node_type\n1,0,0,1,\n2,1,0,1,\n3,1,1,2,centroid\n",
    "config.csv": "long_length,speed,toll_factor\nkm,kph,0.5\n",
    "use_group.csv": "use_group,uses\nmotor,car\n",
}
PIECES = [
    *(bytes([code]) for code in b"\0\t\n\r \"#',-.0:;<>e~\xff"),
    *(b"", b"nan", b"inf", b"1e308", b"1e999", b"1e-999", b"9" * 30, b"9" * 5000, b"Origin"),
    *(text.encode() for text in ("\ufeff", "²", "٣", "\x85", "Total")),
]


@st.composite
def damaged(draw, data):
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        removed = draw(st.sampled_from([0, 0, 1, 1, 2, 5, 30, len(data)]))
        data = data[:start] + draw(st.sampled_from(PIECES)) + data[start + removed :]
    return data


def read_every_way(path):
    for read, result in RESULTS.items():
        with suppress(InputError):
            assert isinstance(read(path), result)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("bytes")


@pytest.mark.parametrize("suffix", ["tntp", "csv", "xlsx", "omx"])
@given(
    start=st.sampled_from([b"", b"\xff\xfe", b"PK\x03\x04", b"\x89HDF\r\n\x1a\n"]), rest=st.binary()
)
def test_any_bytes(folder, suffix, start, rest):
    (folder / f"any.{suffix}").write_bytes(start + rest)
    read_every_way(folder / f"any.{suffix}")


@pytest.mark.parametrize("name", SAMPLES)
@given(data=st.data())
def test_damaged_text(folder, name, data):
    (folder / name).write_bytes(data.draw(damaged(SAMPLES[name].encode())))
    read_every_way(folder / name)


@pytest.mark.parametrize("name", GMNS)
@given(data=st.data())
def test_damaged_gmns(folder, name, data):
    for other, text in GMNS.items():
        (folder / other).write_text(text)
    (folder / name).write_bytes(data.draw(damaged(GMNS[name].encode())))
    read_every_way(folder)


@pytest.fixture(scope="module")
def workbook_parts():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["origin", "destination", "volume"], [1, 2, 5.5], [None, 3, 1]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(saved)
    with zipfile.ZipFile(saved) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("part", ["xl/workbook.xml", "xl/worksheets/sheet1.xml"])
@given(data=st.data())
def test_damaged_workbook(folder, workbook_parts, part, data):
    with zipfile.ZipFile(folder / "book.xlsx", "w") as archive:
        for name, content in workbook_parts.items():
            archive.writestr(name, data.draw(damaged(content)) if name == part else content)
    read_every_way(folder / "book.xlsx")


@given(data=st.data())
def test_damaged_omx(folder, data):
    saved = io.BytesIO()
    with h5py.File(saved, "w") as file:
        file["data/am"], file["lookup/taz"] = [[0, 5], [7, 1]], [1, 2]
    (folder / "trips.omx").write_bytes(data.draw(damaged(saved.getvalue())))
    read_every_way(folder / "trips.omx")
