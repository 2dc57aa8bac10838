"""A programme's checkpoint as release 2c9db54 wrote it. The file must never be written again.

It is the outcome of `rw.solve(programme(), "exact", checkpoint=file)`.
"""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import roadwright as rw
from roadwright.cli.options import SearchOptions
from roadwright.cli.searching import searched

FILE = Path(__file__).with_name("programme.db")
NET_PRESENT_VALUE = 27650.35637559162


def programme(discount_rate=0.04, budget=900):
    """With tolls, running costs, induced traffic, two periods and two forecast years."""
    roads = rw.Network(
        from_node=[1, 1, 2, 3, 2],
        to_node=[2, 3, 4, 4, 3],
        capacity=[9, 7, 8, 6, 5],
        free_flow_time=[4, 6, 5, 3, 1],
        length=[3, 5, 4, 2, 1],
        toll=[0, 0.5, 0, 0, 0],
    )
    trips = rw.Demand(origin=[1, 2], destination=[4, 4], volume=[14, 5])
    bypass = rw.LinkChange("add", 1, 4, capacity=6, free_flow_time=7, length=8, toll=0.3)
    return rw.Programme(
        rw.Model(
            roads,
            {
                (name, period, year): trips.scaled(share * growth)
                for name, share in (("car", 1), ("truck", 0.2))
                for period in ("am", "pm")
                for year, growth in ((2030, 1), (2040, 1.3))
            },
            classes={
                "car": rw.VehicleClass(value_of_time=12, cost_per_length=0.1, elasticity=-0.3),
                "truck": rw.VehicleClass(value_of_time=30, cost_per_length=0.4, pce=2),
            },
            periods={"am": rw.Period(per_year=20), "pm": rw.Period(capacity_factor=2, per_year=9)},
            projects=[
                rw.Project("Bypass", 800, [bypass]),
                rw.Project("North", 300, [rw.LinkChange("change", 2, 4, capacity=16)]),
                rw.Project("South", 500, [rw.LinkChange("change", 3, 4, capacity=12, length=3)]),
            ],
            appraisal=rw.Appraisal(base_year=2028, last_year=2045, discount_rate=discount_rate),
            stages=[rw.Stage(2028, budget), rw.Stage(2034, 400)],
        )
    )


def version(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


def test_it_spares_every_solve_and_is_left_as_it_is(tmp_path):
    path, problem = Path(shutil.copy(FILE, tmp_path)), programme()
    result = rw.solve(problem, "exact", checkpoint=path)
    assert (result.status, problem.equilibria_solved) == ("optimal", 0)
    assert result.net_present_value == pytest.approx(NET_PRESENT_VALUE, rel=1e-9)
    assert path.read_bytes() == FILE.read_bytes()


def test_the_command_fills_in_the_accounts_that_it_lacks(tmp_path):
    path = Path(shutil.copy(FILE, tmp_path))
    assert rw.solve(programme(), "exact", checkpoint=path).accounts is None
    options = SearchOptions("exact", 0, None, None, None, path, None, True, None)
    result, _, _ = searched(programme(), options, {}, None)
    assert (result.status, result.lower_bound) == ("optimal", result.objective)
    assert result.accounts.net_present_value == pytest.approx(NET_PRESENT_VALUE, rel=1e-6)


def test_it_becomes_version_2_with_its_first_new_equilibrium_and_keeps_the_old(tmp_path):
    path = shutil.copy(FILE, tmp_path)
    cold, grown, again = (programme(0.02, budget=1600) for _ in range(3))
    best = rw.solve(cold, "exact")
    for problem in (grown, again):
        result = rw.solve(problem, "exact", checkpoint=path)
        assert result.net_present_value == pytest.approx(best.net_present_value, rel=1e-6)
    assert 0 == again.equilibria_solved < grown.equilibria_solved < cold.equilibria_solved
    assert (version(FILE), version(path)) == (1, 2)
