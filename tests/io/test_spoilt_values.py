"""Values that are spoilt, hidden, mixed or impossible are not taken at face value."""

import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import xlsxwriter

import roadwright as rw

TRIPS = "origin,destination,trips"
LINKS = "from,to,capacity,time,length,speed"


def dbf(path, **columns):
    pyogrio.raw.write(path, None, list(map(np.array, columns.values())), list(columns))
    return path


@pytest.mark.parametrize(
    "cell",
    [
        *("1.23457E+11", "1.2e12", "123457000000", "1234567890123450"),
        *("32767", "2147483647", "-2147483648", "4294967295", "9223372036854775807"),
    ],
)
def test_an_id_that_has_lost_digits(save, cell):
    path = save(f"from,to,capacity,time\n1,{cell},9,1\n{cell},2,9,1\n")
    with pytest.warns(rw.InputWarning, match="may have become one") as caught:
        rw.read_network(path)
    assert [cell in str(warning.message) for warning in caught] == [True]


def test_ids_that_went_through_a_small_float():
    ids = (25_000_000_001 + 4001 * np.arange(20)).astype(np.float32)
    with pytest.warns(rw.InputWarning, match="rounded"):
        rw.Network({"from": ids[:-1], "to": ids[1:], "capacity": 9, "free_flow_time": 1})


@pytest.mark.parametrize("ids", [(32766, 32767), (10**11, 10**12), (1372477605, 2394117042)])
def test_large_ids_as_such_are_no_fault(save, ids):
    text = "from,to,capacity,time\n" + "".join(f"1,{node},9,1\n" for node in ids)
    assert rw.read_network(save(text)).to_node.tolist() == list(ids)


@pytest.mark.parametrize(("heading", "one", "other"), [("TOD", "1", "2"), ("Zweck", "a", "b")])
def test_a_column_that_tells_the_rows_of_a_pair_apart(save, heading, one, other):
    path = save(f"id,{TRIPS},{heading}\n1,1,2,5,{one}\n2,2,1,5,{one}\n3,1,2,5,{other}\n")
    for read in (lambda: rw.read_demand(path), lambda: rw.Demand(pd.read_csv(path))):
        with pytest.warns(rw.InputWarning, match=heading) as caught:
            read()
        assert len(caught) == 1
    assert rw.read_demand(path, ignore=[heading]).total == 15


def test_a_column_that_is_the_same_within_each_pair(save):
    assert rw.read_demand(save(f"{TRIPS},county\n1,2,5,A\n2,1,5,B\n1,2,5,A\n")).total == 15


def test_no_time_for_a_road_with_a_length_and_a_speed(save):
    text = f"{LINKS}\n1,2,900,0,30,60\n2,3,900,10,10,60\n"
    for read in (lambda: rw.read_network(save(text)), lambda: rw.Network(pd.read_csv(save(text)))):
        with pytest.warns(rw.InputWarning, match=r"\(time\): link 1 has 0 here"):
            read()


@pytest.mark.parametrize("row", ["900,0,0,60,road", "900,0,1,60,connector", "99999,0,1,60,road"])
def test_a_connector_may_take_no_time(save, row):
    text = f"{LINKS},type\n1,2,{row}\n2,3,900,10,10,60,road\n"
    assert rw.read_network(save(text)).free_flow_time.tolist() == [0, 10]


def test_zeros_in_a_dbf_file(tmp_path):
    links = {"A": [1, 2], "B": [2, 3], "CAP": [900, 900], "TIME": [3, 3], "BETA": [0, 4]}
    with pytest.warns(rw.InputWarning, match=r"feature 1, column 5 \(BETA\)"):
        rw.read_network(dbf(tmp_path / "links.dbf", **links))
    project = {"PROJECT": ["a"], "COST": [1], "ACTION": ["change"], "A": [1], "B": [2], "CAP": [9]}
    with pytest.warns(rw.InputWarning, match=r"\(TIME\): the link's new value is 0"):
        rw.read_projects(dbf(tmp_path / "projects.dbf", **project, TIME=[0]))


def test_a_hidden_column_of_a_matrix(xlsx):
    def hide(book):
        book["trips"].column_dimensions["C"].hidden = True

    with pytest.warns(rw.InputWarning, match="column '2' is hidden, and is read"):
        assert rw.read_demand(xlsx(hide, trips=[["zone", 1, 2], [1, 0, 5], [2, 7, 0]])).total == 12


def test_a_zero_among_formulas_that_have_values(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "trips.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([TRIPS.split(","), (1, 2), (2, 1)]):
            sheet.write_row(row, 0, cells)
        sheet.write_formula("C2", "=2*3", value=6)
        sheet.write_formula("C3", "=C2*3")
    with pytest.warns(rw.InputWarning, match="formula in C3 is read as 0"):
        assert rw.read_demand(path).total == 6


@pytest.mark.parametrize(
    "cell", ["-$1,000.00", "($1,000)", "$-1,000", "$(1,000)", "(1,000)", "-1,000 €", "(1,000 €)"]
)
def test_negative_money(save, cell):
    text = f'project,cost,action,from,to,yearly_benefit\nA,"$400,000.00",close,1,2,"{cell}"\n'
    assert rw.read_projects(save(text))[0].yearly_benefit == -1000


@pytest.mark.parametrize(
    ("points", "warning"), [("10.01,50\n2,10.01,50.018", "they fit km"), ("0,0\n2,1,0", None)]
)
def test_a_named_unit_is_held_against_a_map_but_not_a_sketch(run, save, points, warning):
    save("from,to,capacity,length,speed\n1,2,900,2.1,50\n", "links.csv")
    save(f"node,x,y\n1,{points}\n", "nodes.csv"), save(f"{TRIPS}\n1,2,1\n", "trips.csv")
    command = "assign links.csv trips.csv --nodes nodes.csv --length-unit mile --speed-unit mph"
    assert [warning in found for found in run(command).warnings] == [True] * bool(warning)


def test_a_table_that_ends_at_a_spreadsheets_last_row(save):
    with pytest.warns(rw.InputWarning, match="line 65,536, the last that a spreadsheet holds"):
        rw.read_demand(save(TRIPS + "\n1,2,5" * 65_535))


def test_a_tntp_network_with_too_many_zones(save):
    text = "<NUMBER OF ZONES> 100001\n<END OF METADATA>\n1 2 900 1 1 0.15 4 0 0 1 ;\n"
    with pytest.raises(rw.InputError, match="100,001 zones are more than the limit"):
        rw.read_network(save(text, "net.tntp"))
