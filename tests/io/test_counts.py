"""Modelled volumes against counts."""

import math

import pandas as pd
import pytest

import roadwright as rw
from roadwright import InputError

# The flows are 1,000 and 400 on the first road, and 700 on the second.
LINKS = "link,from,to,capacity,time,dir,link_type\na,1,2,900,3,0,main\nb,2,3,900,4,1,minor\n"
TRIPS = "origin,destination,volume\n1,2,300\n1,3,700\n2,1,400\n"


@pytest.fixture
def compare(run, save):
    save(LINKS, "links.csv"), save(TRIPS, "trips.csv")

    def invoke(counts, flags="", **options):
        save(counts, "counts.csv")
        return run(f"assign links.csv trips.csv --counts counts.csv --json {flags}", **options)

    return invoke


def test_the_statistics(compare):
    result = compare("from,to,count\n1,2,1200\n2,1,300\n2,3,600\n")
    found = result.data["counts"]
    assert not result.warnings
    assert found["rmse_percent"] == pytest.approx(100 * math.sqrt(60_000 / 3) / 700)
    assert found["r_squared"] == pytest.approx(27 / 28)
    assert found["geh_under_5"] == pytest.approx(1 / 3)
    assert [link["link"] for link in found["worst"]] == ["a", "a reverse", "b"]
    assert found["worst"][0]["geh"] == pytest.approx(200 / math.sqrt(1100))
    by_type = {group["group"]: group["rmse_percent"] for group in found["by_link_type"]}
    assert by_type == pytest.approx({"main": 100 * math.sqrt(25_000) / 750, "minor": 100 / 6})
    assert [group["ratio"] for group in found["by_volume"]] == pytest.approx([4 / 3, 7 / 6, 5 / 6])


@pytest.mark.parametrize(
    "counts",
    [
        "link_id,AADT\na,1400\nb,0\n",
        "from,to,count,two_way\n1,2,1400,yes\n",
        "A,B,DIR,count\n1,2,0,1400\n",
        "from,to,direction,count\n1,2,-1,400\n",
        "from,to,direction,count\n2,1,WB,400\n",
        "link,AB_count,BA_count\na,1000,400\n",
        "From;To;Observed\r\n1;2;1.000,0\r\n2;3;-\r\n",
    ],
)
def test_which_way_was_counted(compare, counts):
    result = compare(counts)
    assert (result.data["counts"]["rmse_percent"], result.warnings) == (pytest.approx(0), [])


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ("from,to,count\n1,2,1000\n3,2,5\n", "line 3: the network has no link from 3 to 2"),
        ("from,to,count\n1,2,600\n1,2,400\n", "several counts"),
        ("from,to,count\n1,2,12000\n", "the same hours"),
        ("from,to,count,period\n1,2,1000,am\n", "'period' is not read"),
        ("link,count,direction\nb,700,NB\na,1000,EB\n", "compass point"),
    ],
)
def test_doubtful_counts(compare, counts, message):
    (warning,) = compare(counts).warnings
    assert message in warning


def test_the_column_is_the_users_choice(compare):
    counts = "link,am,pm\nb,350,700\n"
    assert "--counts-column" in compare(counts, status=2).stderr
    assert compare(counts, "--counts-column PM").data["counts"]["ratio"] == pytest.approx(1)


def test_a_reference_volume_is_compared_unasked_and_plotted(run, save, tmp_path):
    (
        save("from,to,capacity,time,dir,ref_volume\n1,2,900,3,0,\n2,3,900,4,1,560\n"),
        save(TRIPS, "t.csv"),
    )
    assert run("assign table.csv t.csv --json --out out").data["counts"]["ratio"] == 1.25
    assert "560" in (tmp_path / "out/count_results.csv").read_text()
    assert "GEH" in (tmp_path / "out/report.html").read_text("utf-8")


def test_counts_are_of_vehicles_in_all_periods():
    trips = {"origin": 1, "destination": 2, "volume": [100, 10, 50]}
    trips |= {"class": ["car", "truck", "car"], "period": ["am", "am", "pm"]}
    classes = {"car": rw.VehicleClass(), "truck": rw.VehicleClass(pce=3)}
    model = rw.Model({"from": [1], "to": [2], "cap": 900, "time": 1}, trips, classes=classes)
    results = [rw.assign(model, period=period) for period in model.periods]
    counts = rw.Counts(pd.DataFrame({"link": [1], "count": [160]}))
    assert rw.compare_counts(model, results, counts).ratio == pytest.approx(1)
    with pytest.raises(InputError, match="no counts above 0"):
        rw.compare_counts(model, results)


def ratios(result, key):
    return {group["group"]: group["ratio"] for group in result.data["counts"][key]}


@pytest.mark.parametrize(
    ("counts", "compared"),
    [
        ("from,to,Site No,count\n1,2,A7,1400\n2,1,A7,1400\n2,3,B,700\n", 2),
        ("from,to,station,count\n1,2,7,1000\n2,1,7,400\n2,3,8,700\n", 3),
        ("from,to,station,count\n1,2,0,1000\n2,1,0,400\n", 2),
        ("from,to,count\n1,2,1000\n2,1,-1\n2,3,-999\n", 1),
        ("from,via,to,count\n1,2,3,700\n2,,3,700\n", 2),
        ("ib_link_id,ob_link_id,volume\na,b,700\n", 1),
    ],
)
def test_stations_turns_and_gaps(compare, counts, compared):
    result = compare(counts)
    assert (result.data["counts"]["rmse_percent"], result.warnings) == (pytest.approx(0), [])
    assert result.data["counts"]["counts"] == compared


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ("from,to,TMS,count\n1,2,x,1400\n2,1,x,1400\n", 'station = "TMS"'),
        ("from,to,count\n1,2,1400\n2,1,1400\n", "both directions of a road"),
        ("from,to,station,count\n1,2,x,700\n2,1,x,700\n", "--ignore station"),
        ("from,via,to,count\n1,2,3,700\n3,2,1,5\n", "no two links that make the turn"),
        ("from,to,class,count\n1,2,arterial,1000\n", "names no class"),
        ("from,to,class,count\n1,2,car,1000\n1,2,bus,9\n", "no class 'bus'"),
    ],
)
def test_doubtful_stations_turns_and_classes(compare, counts, message):
    (warning,) = compare(counts).warnings
    assert message in warning


def test_links_of_a_station_that_follow_one_another_do_not_add_up(compare):
    result = compare("from,to,station,count\n1,2,x,850\n2,3,x,850\n")
    assert [link["modelled"] for link in result.data["counts"]["worst"]] == [700, 1000]


def test_screenlines(compare, tmp_path):
    counts = "from,to,count,screenline\n1,2,800,River;Ring\n2,1,600,river\n2,3,700,0\n"
    result = compare(counts, "--out out")
    assert ratios(result, "by_screenline") == pytest.approx({"River": 1, "Ring": 1.25})
    assert "Screenlines" in (tmp_path / "out/report.html").read_text("utf-8")


@pytest.mark.parametrize("turns", [None, {"from": 3, "via": 2, "to": 5, "penalty": "banned"}])
def test_turns_by_class_at_a_junction_with_or_without_a_rule(turns):
    links = {"from": [1, 3, 2, 2, 3], "to": [2, 2, 4, 5, 5], "cap": 900, "time": [1, 1, 1, 1, 1]}
    trips = {"origin": [1, 1, 1, 3], "destination": [4, 4, 5, 4], "volume": [100, 10, 50, 7]}
    trips["class"] = ["car", "truck", "car", "car"]
    counts = {"from": [1, 1, 3], "via": 2, "to": 4, "class": ["", "trucks", ""]}
    model = rw.Model(
        rw.Network(links, turns=turns and rw.Turns(turns)),
        trips,
        classes={"car": {}, "truck": {"pce": 3}},
        counts=counts | {"count": [110, 20, 7]},
    )
    fit = rw.compare_counts(model, rw.assign(model))
    # The trucks are part of the first count, so they stand only in their own group.
    assert (fit.counts, fit.rmse_percent) == (2, pytest.approx(0, abs=1e-6))
    assert [(g["group"], g["ratio"]) for g in fit.by_class] == [("truck", pytest.approx(0.5))]


MODEL = """
network.links = "links.csv"
classes.car.value_of_time = 10
demand = [{ file = "trips.csv", period = "am", year = 2030 },
          { file = "trips.csv", period = "pm", year = 2030, scale = 2 },
          { file = "trips.csv", period = "am", year = 2040, scale = 3 },
          { file = "trips.csv", period = "pm", year = 2040, scale = 4 }]
projects = { file = "projects.csv", budget = 1 }
appraisal = { base_year = 2030, last_year = 2040, discount_rate = 0.03 }
stages = [{ year = 2030, budget = 1 }]
"""
COUNTED = MODEL + '[counts]\nfile = "counts.csv"\ncolumns = { count = "N" }\n'


@pytest.fixture
def counted(save):
    save(LINKS, "links.csv"), save(TRIPS, "trips.csv"), save("link,N\nb,700\n", "counts.csv")
    save("project,cost,action,link,capacity\nWider,1,change,b,2000\n", "projects.csv")
    return lambda keys="", text=COUNTED: save(text + keys, "model.toml")


@pytest.mark.parametrize(
    ("keys", "flags", "ratio"),
    [
        ("", "", 3),
        ('periods = ["pm"]', "", 2),
        ('periods = "am"\nyear = 2040', "", 3),
        ('periods = ["pm"]', "--period pm --year 2030", 2),
        ('periods = ["pm"]', "--counts counts.csv --counts-column N", 2),
        ('periods = ["pm"]', "--counts counts.csv --counts-column N --period am", 1),
        ("", "--period am", None),
        ("", "--year 2040", None),
    ],
)
def test_a_model_file_says_what_was_counted(run, counted, keys, flags, ratio):
    counted(keys)
    result = run(f"assign model.toml --json {flags}")
    assert result.data.get("counts", {}).get("ratio") == (ratio and pytest.approx(ratio))
    assert ("not compared" in result.stderr) == (ratio is None)


def test_rows_name_their_periods(run, counted, save):
    counted(), save("link,N,period\nb,700,AM\nb,700,pm\nb,2100,daily\n", "counts.csv")
    result = run("assign model.toml --json")
    assert ratios(result, "by_period") == pytest.approx({"am": 1, "pm": 2})
    assert (result.data["counts"]["ratio"], result.warnings) == (pytest.approx(1), [])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('periods = ["md"]', "no period 'md'"),
        ("year = 2019", "2019"),
        ('classes = "x"', "no class"),
    ],
)
def test_keys_that_fit_nothing(counted, keys, message):
    with pytest.raises(InputError, match=f"counts: .*{message}"):
        rw.read_model(counted(keys))


def test_a_stray_count_is_told_of_once_and_by_check(run, counted, save):
    path = counted('periods = "am"')
    save("link,N\nb,700\nz,5\n", "counts.csv")
    with pytest.warns(rw.InputWarning, match="the id z"):
        model = rw.read_model(path)
    assert rw.compare_counts(model, rw.assign(model, period="am", year=2030)).ratio == 1
    assert sum("the id z" in told for told in run("check model.toml --json").data["findings"]) == 1


@pytest.mark.parametrize(
    ("text", "command"),
    [
        (COUNTED, "programme model.toml"),
        (MODEL, "projects model.toml --year 2040 --counts counts.csv --counts-column N"),
    ],
    ids=["key", "flag"],
)
def test_the_page_of_a_design_has_the_counts(run, counted, tmp_path, text, command):
    counted(text=text)
    assert "come to 3 of the counts" in run(f"{command} --out out").stderr
    assert "The model against counts" in (tmp_path / "out/report.html").read_text("utf-8")
