"""What the table reader refuses, and how it says so."""

import pytest

from roadwright import InputError, InputWarning
from roadwright.io import read_demand, read_network
from roadwright.tables.columns import Column
from roadwright.tables.opening import open_table
from roadwright.tables.source import Source
from strictness import no_warnings

pytestmark = no_warnings
HEADER = "origin,destination,volume\n"


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        (HEADER + '1,2,"1,200"\n', 1200, 1.2),
        ("origin;destination;volume\n1;2;1,200\n", 1200, 1.2),
        ("origin;destination;volume\n1;2;1.200\n", 1.2, 1200),
        ("origin\tdestination\tvolume\n1\t2\t1.200\n", 1.2, 1200),
    ],
)
def test_an_ambiguous_number_names_its_cell_and_the_option(save, text, point, comma):
    with pytest.raises(InputError, match=r"line 2, column 3 \(volume\): .* may be .*--decimal"):
        read_demand(save(text))
    assert read_demand(save(text), decimal=".").total == point
    assert read_demand(save(text), decimal=",").total == comma


def test_another_column_settles_the_decimal_mark(save):
    assert read_network(save("from;to;capacity;time\n1;2;1.200;0,5\n")).capacity[0] == 1200


def test_a_name_does_not_settle_the_decimal_mark(save):
    with pytest.raises(InputError, match="may be"), pytest.warns(InputWarning, match="whole"):
        read_demand(save("origin;destination;volume\n1.1;1.2;1.200\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (HEADER, "line 1: expected rows under the header"),
        ("origin,volume\n1,2\n", "line 1: expected a header with the column destination"),
        ("1,2,100\n2,1,50\n", "expected a header with the columns origin"),
        (HEADER + "1,2,1,200\n", "line 2: expected 3 cells as in the header, found 4"),
        (HEADER + "1,2,many\n", r"line 2, column 3 \(volume\): expected a number, found 'many'"),
        (HEADER + "1,2,nan\n", "expected a number, found 'nan'"),
        (HEADER + "1,2,1_0\n", "expected a number, found '1_0'"),
        (HEADER + "1,2,\n", "expected a number, found an empty cell"),
        (HEADER + "1,2,5\n\n2,1,-5\n", r"line 4, column 3 \(volume\): .* 0 or more, found -5"),
        (HEADER + "1,2,5\nNorth,,5\n", r"line 3, column 2 \(destination\): expected an id"),
        (HEADER + '1,2,5\n2,1,"5\n3,1,5\n', "line 3: a quote opens here and is never closed"),
        ("origin,destination,trips,flow\n1,2,3,4\n", "columns 3 .* and 4 .* could both be volume"),
        (HEADER + "1,2,5\0\n2,1,5", "line 2: expected text"),
        ((HEADER + "Süd,2,5\n").encode() + b"\xe9,1,1\n", "line 3: .*--encoding"),
    ],
)
def test_refusals(save, text, message):
    with pytest.raises(InputError, match=message):
        read_demand(save(text))


def test_files_that_cannot_be_read(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path, "a\0b"):
        with pytest.raises(InputError, match="cannot read the file"):
            read_demand(path)


@pytest.mark.parametrize(
    "options", [{"decimal": ";"}, {"encoding": "rot13"}, {"sheet": "a"}, {"matrix": "a"}]
)
def test_options_are_not_accepted_and_ignored(save, options):
    with pytest.raises(InputError, match=next(iter(options))):
        read_demand(save(HEADER + "1,2,5\n"), **options)


def test_a_misspelled_heading_warns(save):
    with pytest.warns(InputWarning, match="'powr' is not read; if it means power"):
        read_network(save("from,to,capacity,time,powr\n1,2,3,4,5\n"))


def test_a_short_last_row_warns(save):
    with pytest.warns(InputWarning, match="line 3: .*cut short"):
        read_network(save("from,to,capacity,time,toll\n1,2,3,4,5\n2,1,3,4"))


def test_ids_stay_as_written(save):
    with pytest.warns(InputWarning, match="not a whole number"):
        demand = read_demand(save(HEADER + "007,1.10,5\n7.0,1.1,5\n"))
    assert (demand.origin.tolist(), demand.destination.tolist()) == (["007", "7"], ["1.10", "1.1"])


def test_ids_with_an_exponent(save):
    with pytest.warns(InputWarning, match="1.23457E.11 has been rounded"):
        demand = read_demand(save(HEADER + "1e+05,1.23457E+11,5\n"))
    assert (demand.origin[0], demand.destination[0]) == ("100000", "1.23457E+11")


@pytest.mark.parametrize(
    ("rows", "total"), [("1,2,5\nTotal,2,5", 5), ("a,b,5\nSum,,5", 5), ("a,2,5\nTotal,2,5", 10)]
)
def test_a_last_row_of_totals_is_skipped_unless_it_may_be_data(save, rows, total):
    assert read_demand(save(HEADER + rows)).total == total


def test_a_title_that_looks_like_tntp(save):
    assert read_demand(save("Origin destination matrix: 2040\n" + HEADER + "1,2,5")).total == 5


def test_flags(save):
    table = open_table(Source(save("locked\nYes\n FALSE\n1.0\n-1\n")), [Column("locked")])
    assert table.where([True, True, True, False]).flags("locked").tolist() == [True, False, True]
    with pytest.raises(InputError, match=r"line 5, .*expected no or yes, found '-1'"):
        table.flags("locked")


def test_a_and_b_are_the_ends_of_a_link(save):
    network = read_network(save("A B capacity time\n1 2 900 3\n"))
    assert (network.to_node[0], network.b[0]) == (2, 0.15)


def test_a_two_way_row_gives_a_link_in_reverse(save):
    network = read_network(save("link,from,to,capacity,time,two way\nx,1,2,9,3,yes\ny,2,3,8,1,\n"))
    assert network.link_ids.tolist() == ["x", "y", "x reverse"]
    assert (network.from_node[2], network.to_node[2], network.capacity[2]) == (2, 1, 9)


def test_a_repeated_link_id_is_located(save):
    with pytest.raises(InputError, match=r"line 3, column 1 \(link\): .*used twice"):
        read_network(save("link,from,to,capacity,time\nx,1,2,9,3\nx,2,3,8,1\n"))


def test_a_turn_that_lacks_a_node_names_the_column(save):
    links = save("from,to,capacity,time\n1,2,9,3\n2,3,9,3\n")
    with pytest.raises(InputError, match=r"line 2, column 2 \(via\): expected from, via and to"):
        read_network(links, turns=save("from,via,to,penalty\n1,,3,2\n", "turns.csv"))
