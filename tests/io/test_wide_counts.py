"""Counts with a column for each class or period."""

import pandas as pd
import pytest

import roadwright as rw

MODEL = """
[network]
links = "links.csv"
[classes.car]
[classes.truck]
[periods.am]
[periods.pm]
[[demand]]
file = "trips.csv"
[counts]
file = "counts.csv"
"""
TRIPS = "origin,destination,class,period,volume\n" + "".join(
    f"1,2,{row}\n" for row in ("car,am,600", "car,pm,300", "truck,am,80", "truck,pm,20")
)


@pytest.fixture
def folder(save):
    save("link,from,to,capacity,time\n1,1,2,900,3\n2,2,1,900,3\n", "links.csv")
    save(TRIPS, "trips.csv")
    return save(MODEL, "model.toml").parent


def modelled(groups):
    return {group["group"]: (group["count"], group["modelled"]) for group in groups}


@pytest.mark.parametrize("heading", ["truck_count", "AADT_TRK", "CountTrucks", "obs_truck"])
def test_a_class_beside_all_vehicles(run, save, folder, heading):
    save(f"link,count,{heading},truck_pct,count_year\n1,1000,125,12,2024\n", "counts.csv")
    result = run("assign model.toml --json")
    assert not result.warnings
    assert result.data["counts"]["ratio"] == 1
    assert modelled(result.data["counts"]["by_class"])["truck"] == (125, 100)
    assert "count of truck" in run("check model.toml").stdout


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("car_count,truck_count", "900,100"),
        ("AM_VOL,PM_VOL", "680,320"),
        ("am_truck_count,count_auto_pm", "80,300"),
        ("total_count,truck_count", "1000,100"),
        ("period,truck_count,car_count", "pm,20,300"),
        ("count,truck_count,truck_volume", "1000,100,7"),
    ],
)
def test_each_column_meets_its_own_volume(run, save, folder, headings, cells):
    save(f"link,{headings}\n1,{cells}\n", "counts.csv")
    result = run("assign model.toml --json")
    assert not result.warnings
    assert result.data["counts"]["rmse_percent"] == 0
    assert all(g["ratio"] == 1 for g in result.data["counts"]["by_class"])


def test_a_data_frame(save, folder):
    save("link,count\n1,5\n", "counts.csv")
    model = rw.read_model(folder / "model.toml")
    counts = rw.Counts(pd.DataFrame({"link": [1, 2], "truck_count": [160, None]}))
    assert rw.compare_counts(model, rw.assign(model, period="am"), counts).ratio == 0.5


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ("link,bus_count\n1,5\n", "no column is named count, AADT or volume"),
        ("link,count,truck_count\n1,1000,-5\n", "line 2, column 3 (truck_count)"),
    ],
)
def test_refusals(run, save, folder, counts, message):
    save(counts, "counts.csv")
    assert message in run("assign model.toml", status=2).stderr


def test_beside_counts_by_direction_it_is_not_guessed_which_way(run, save, folder):
    save("link,AB_count,BA_count,truck_count\n1,1000,,100\n", "counts.csv")
    (warning,) = run("assign model.toml").warnings
    assert "'truck_count' is not compared" in warning
