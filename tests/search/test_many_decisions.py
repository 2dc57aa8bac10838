"""A time limit holds however many the projects are, and however long their chains.

The clock here is the work done on designs, so that nothing depends on the machine.
"""

from functools import cache

import numpy as np
import pytest

import roadwright as rw
from roadwright.design.rules import Reach, Sums
from roadwright.search.limits import Limits

# In options looked at. A call costs about as much as the overhead, and the most takes 0.2 s.
OVERHEAD, MOST_BETWEEN_LOOKS, MOST_LOOKS = 10_000, 15e6, 12
METHODS = ["auto", "exact", "ranking", "surrogate", "enumerate", "descent", "annealing", "tabu"]


@cache
def problem_of(kind, count, chained):
    nodes = np.arange(1, 12)
    road = rw.Network(from_node=nodes[:-1], to_node=nodes[1:], capacity=900, free_flow_time=2)
    projects = [
        rw.Project(
            f"P{at}",
            50 + at % 97,
            [rw.LinkChange("change", link=at + 1, capacity=2000)] if at < 10 else [],
            requires=[f"P{at - 1}"] if chained and at else [],
            yearly_benefit=at % 23 * (kind is rw.Programme),
        )
        for at in range(count)
    ]
    model = rw.Model(
        road,
        {"origin": [1], "destination": [11], "volume": [1500]},
        classes={"car": rw.VehicleClass(value_of_time=10)},
        periods={"peak": rw.Period(per_year=2)},
        projects=projects,
        budget="50%",
        appraisal=rw.Appraisal(base_year=2030, last_year=2050, discount_rate=0.04),
        stages=[rw.Stage(year, 25 * count) for year in (2030, 2040)],
    )
    return kind(model)


class WorkClock:
    def __init__(self, monkeypatch):
        self.work = self.looked_at = self.longest = self.looks = 0
        for owner, name in ((rw.Decisions, "cost"), (Reach, "spread"), (Sums, "totals")):
            monkeypatch.setattr(owner, name, self.counting(getattr(owner, name)))
        monkeypatch.setattr(Limits, "seconds_left", property(lambda _: self.look()))

    def counting(self, method):
        def counted(owner, designs):
            self.work += OVERHEAD + np.size(designs)
            return method(owner, designs)

        return counted

    def look(self):
        self.longest, self.looked_at = max(self.longest, self.work - self.looked_at), self.work
        self.looks += 1
        return 1000.0 if self.work < MOST_BETWEEN_LOOKS and self.looks < MOST_LOOKS else 0.0


@pytest.mark.parametrize(("count", "chained"), [(300, True), (4000, False)])
@pytest.mark.parametrize(
    ("kind", "method"),
    [(kind, method) for kind in (rw.ProjectSelection, rw.Programme) for method in METHODS]
    + [(rw.ProjectSelection, "ant"), (rw.ProjectSelection, "genetic"), (rw.Programme, "genetic")],
)
def test_no_long_work_goes_without_a_look_at_the_clock(monkeypatch, kind, method, count, chained):
    problem, clock = problem_of(kind, count, chained), WorkClock(monkeypatch)
    try:
        result = rw.solve(problem, method, time_limit=1000)
        assert problem.decisions.allows(result.design)
    except rw.InputError:
        assert method in ("surrogate", "enumerate", "exact")
    clock.look()
    assert clock.longest <= MOST_BETWEEN_LOOKS
