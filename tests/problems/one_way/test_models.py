"""One-way streets under classes, periods, turns and curves."""

import math

import numpy as np
import pytest

import roadwright as rw
from models import town

pytestmark = pytest.mark.filterwarnings("ignore::roadwright.InputWarning")


def cold_value(model):
    try:
        return sum(
            period.per_year * rw.assign(model, period=name, gap=1e-11).total_travel_time
            for name, period in model.periods.items()
        )
    except rw.StrandedDemandError:
        return math.inf


def test_objectives_are_those_of_cold_solves_of_the_designed_models():
    model = town()
    evening = rw.Period(columns={"capacity": model.network.capacity[::-1] * 2}, per_year=9)
    model = model.replace(periods=model.periods | {"pm": evening})
    problem = rw.StreetDirections(model, congested=True, alpha=0.8)
    designs = np.random.default_rng(0).choice(3, (20, len(problem.streets)), p=[0.6, 0.2, 0.2])
    expected = [cold_value(problem.designed_model(design)) for design in designs]
    assert 0 < np.isinf(expected).sum() < 20
    assert problem.evaluate(designs) == pytest.approx(expected, rel=1e-6)


def test_auto_and_exact_agree():
    problem = rw.StreetDirections(town(3), congested=True, alpha=0.6, max_changes=1)
    auto, exact = rw.solve(problem), rw.solve(problem, "exact")
    assert exact.status == "optimal"
    assert auto.objective == pytest.approx(exact.objective)
    assert exact.objective == pytest.approx(cold_value(problem.designed_model(exact.design)))


def test_classes_need_congestion():
    with pytest.raises(rw.InputError, match="needs --congested"):
        rw.StreetDirections(town(), alpha=0.8)
