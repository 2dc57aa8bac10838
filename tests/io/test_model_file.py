"""The model file with its `columns` and `lookup`, and the draft that `init` writes."""

import pytest

import roadwright as rw
from roadwright import InputError, InputWarning
from strictness import no_warnings

LINKS = "ANODE,BNODE,CLASS,CAP_HR,LANES,MILES,SPD\n1,2,1,0,2,1,\n2,3,2,500,1,2,30\n"
TYPES = "CLASS,capacity,free_speed\n1,1000,60\n2,700,40\n"
TRIPS = "origin,destination,volume\n1,3,100\n"
MODEL = """title = "Süd"
[units]
length = "mile"
speed = "mph"
[network]
links = 'Net\\Links.csv'
lookup = "types.csv"
capacity_per_lane = true
columns = { from = "ANODE", to = "BNODE", capacity = "cap_hr", length = "MILES", speed = "SPD" }
[[demand]]
file = "trips.csv"
"""


@pytest.fixture
def model(save):
    def write(text=MODEL, types=TYPES, links=LINKS, encoding="utf-8"):
        save(links, "Net/links.csv"), save(types, "types.csv"), save(TRIPS, "trips.csv")
        return save(text.encode(encoding), "model.toml")

    return write


@no_warnings
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_columns_and_lookup(model, encoding):
    read = rw.read_model(model(MODEL.replace("\n", "\r\n"), encoding=encoding))
    assert read.title == "Süd"
    assert read.network.capacity.tolist() == [2000, 500]
    assert read.network.free_flow_time.tolist() == pytest.approx([1, 4])


def test_flags_take_the_place_of_keys(run, model, save):
    model(), save("CLASS,capacity,free_speed\n1,1000,20\n", "slow.csv")
    assert rw.read_model(model(), capacity_per_lane=False).network.capacity[0] == 1000
    total = run("assign model.toml --lookup slow.csv --json").data["total_travel_time"]
    assert total == pytest.approx(700, rel=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("lookup =", "lookups =", "network.lookups is not known. Did you mean lookup"),
        ('"cap_hr"', '"CAP_H"', "no column 'CAP_H' to read as capacity. Did you mean CAP_HR"),
        ("capacity = ", "capacty = ", "Did you mean capacity"),
        ("= true", '= "yes"', "expected true or false"),
        ("'Net\\Links.csv'", '"Net\\Links.csv"', "Write paths with /"),
        ("[[demand]]", "[demand]", r"each under \[\[demand\]\]"),
    ],
)
def test_typos_in_the_file(model, old, new, message):
    with pytest.raises(InputError, match=message):
        rw.read_model(model(MODEL.replace(old, new)))


def test_typos_in_the_lookup(model):
    with pytest.raises(InputError, match="'1' is listed twice"):
        rw.read_model(model(types=TYPES + "1,5,5\n"))
    with pytest.raises(InputError, match=r"'KLASS', is none of .* Did you mean CLASS"):
        rw.read_model(model(types=TYPES.replace("CLASS", "KLASS")))
    with pytest.raises(InputError, match="expected first the column to look up by"):
        rw.read_model(model(types="capacity,CLASS\n1000,1\n"))
    with pytest.warns(InputWarning, match="no row for '9'"):
        rw.read_model(model(links=LINKS + "3,4,9,0,1,1,30\n"))


def test_a_heading_in_another_unit_of_time(model):
    links = LINKS.replace("SPD", "SPD,time (s)").replace("1,\n", "1,,60\n").replace("30", "30,90")
    with pytest.warns(InputWarning, match="in the unit minute, not second"):
        rw.read_model(model(links=links))


def test_init_guesses_headings_classes_and_periods(run, save, tmp_path):
    save(LINKS, "roads.csv"), save(TYPES, "types.csv")
    save(TRIPS, "car_am_2030.csv"), save(TRIPS.replace("100", "9"), "truck_am_2030.csv")
    save("project,cost,action,from,to\nA,1,close,1,2\n", "plans.csv")
    save("from,to,aadt\n1,2,50\n", "survey.csv")
    assert not run("init .").stderr
    text = (tmp_path / "model.toml").read_text()
    assert "# guess" in next(line for line in text.splitlines() if line.startswith("columns"))
    assert '"survey.csv" looks like counts' in text
    model = rw.read_model(tmp_path)
    assert {key: trips.total for key, trips in model.demand.items()} == {
        ("car", "am", 2030): 100,
        ("truck", "am", 2030): 9,
    }
    assert (model.network.capacity.tolist(), len(model.projects)) == ([2000, 500], 1)
    assert model.units.length == "mile"
    assert "is there already" in run("init .", status=2).stderr


def test_init_without_links(run, save):
    save(TRIPS)
    assert "none of the files is a table of links" in run("init table.csv", status=2).stderr


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('sheet = "am"', "its sheet is not used"),
        ('class = "car"\n[classes.car]\n[classes.truck]', "no demand is of the class truck"),
        ('period = "am"\n[periods.am]\n[periods.pm]', "no demand is in the period pm"),
    ],
)
def test_keys_with_nothing_to_act_on(model, keys, message):
    with pytest.warns(InputWarning, match=message):
        rw.read_model(model(MODEL + keys))


@pytest.mark.parametrize(
    ("label", "declared", "cell", "message"),
    [
        ("class", "[classes.car]\n", "cars", "the model has no class 'cars'.* Did you mean car"),
        ("period", "[periods.car]\n", "pm", "the model has no period 'pm'"),
        ("class", "", "", "some demand has no class"),
    ],
)
def test_a_wrong_label_is_traced_to_its_file(model, save, label, declared, cell, message):
    other = "car" if declared else "truck"
    save(f"origin,destination,{label},volume\n1,3,{other},5\n1,2,{cell},5\n", "more.csv")
    text = f'{MODEL}{label} = "car"\n[[demand]]\nfile = "more.csv"\n{declared}'
    with pytest.raises(InputError, match=rf"demand\[2\] \(more.csv\): {message}"):
        rw.read_model(model(text))
