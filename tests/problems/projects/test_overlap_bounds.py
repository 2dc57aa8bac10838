"""Projects that share links and turns: against the twin, and bounds against cold solves."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import roadwright as rw
from models import CONVEX, link_rows, models, possible_turns
from networks import every_design
from roadwright import reference
from roadwright.design.partial import UNDECIDED
from roadwright.problems.projects.exact import BranchAndBound
from roadwright.problems.projects.relaxation import Relaxation

# What an equilibrium at gap 1e-12 may be off by.
SLACK = 1e-5
pytestmark = pytest.mark.filterwarnings("ignore::roadwright.InputWarning")
fewer = settings(max_examples=settings().max_examples // 3)
UNITS = rw.Units(length="km", speed="kph")
EDITS = [
    *({"lanes": lanes} for lanes in (0, 1, 3, 5)),
    *({"lanes_added": lanes} for lanes in (-2, -1, 1, 2)),
    *({"capacity_multiplier": factor} for factor in (0.5, 1.2, 3)),
    *({"toll": toll} for toll in (0.0, 0.3, 2.0)),
    *({"class_tolls": {"car": toll}} for toll in (0.0, 1.5)),
    *({"allowed_uses": uses} for uses in ("all", "car")),
    *({"capacity": 4.0}, {"capacity": 30.0, "lanes": 3}, {"preload": 1.0}),
    *({"length": 0.4}, {"length": 3.0}, {"free_speed": 25}, {"free_speed": 140}),
    *({"free_flow_time": 0.3}, {"free_flow_time": 4.0}),
]


@st.composite
def overlapping_models(draw, **keywords):
    """Up to four projects crowd onto two links, one turn, and a link that the first may add."""
    model = draw(models(functions=CONVEX, periods=2, **keywords))
    network = model.network.replace(units=UNITS, length=np.maximum(model.network.length, 0.5))
    ends = list(zip(network.from_node.tolist(), network.to_node.tolist(), strict=True))
    links = draw(st.permutations(network.link_ids.tolist()))[:2]
    turns = [turn for turn in possible_turns(ends) if turn[1] not in network.no_through_nodes]
    adds = draw(st.booleans())
    periods = st.sampled_from([(), (), *([name] for name in model.periods)])

    def changes(link):
        period = draw(periods)
        kind = draw(st.integers(0, 11))
        if kind == 0:
            return rw.LinkChange("close", link=link, period=period)
        values = draw(link_rows(CONVEX)) | {"length": 1.0} if kind == 1 else {}
        values |= draw(st.sampled_from(EDITS))
        return rw.LinkChange("change", link=link, period=period, **values)

    projects = []
    for at in range(draw(st.integers(2, 4))):
        on_new_link = adds and at > 0 and draw(st.booleans())
        rows = list(map(changes, ["new"] * on_new_link + links[: draw(st.integers(1, 2))]))
        if adds and at == 0:
            values = draw(link_rows(CONVEX)) | {"length": 1.0, "lanes": 2}
            new_ends = draw(st.permutations(network.nodes.tolist()))[:2]
            rows.append(rw.LinkChange("add", *new_ends, link="new", **values))
        elif turns and not adds and draw(st.integers(0, 3)) == 0:
            start, via, end = turns[0]
            penalty = draw(st.sampled_from([0.2, 4.0, math.inf]))
            turn = {"via": via, "penalty": penalty, "period": draw(periods)}
            rows.append(rw.LinkChange("change", start, end, **turn))
        projects.append(rw.Project(f"p{at}", 1 + at % 3, rows, requires=["p0"] * on_new_link))
    return model.replace(network=network, units=UNITS, projects=draw(st.permutations(projects)))


any_models = st.one_of(overlapping_models(), overlapping_models(pces=[2]))


def cold_values(problem, designs):
    def cold(design):
        model = problem.designed_model(design)
        try:
            return sum(
                period.per_year * rw.assign(model, period=name, gap=1e-12).total_travel_time
                for name, period in model.periods.items()
            )
        except rw.StrandedDemandError:
            return math.inf

    return np.array(list(map(cold, designs)))


@fewer
@given(overlapping_models(pces=[1.5]), st.lists(st.integers(0, 1), min_size=4, max_size=4))
def test_objectives_equal_the_twins(model, options):
    design = options[: len(model.projects)]
    expected = reference.evaluate_model(model, model.projects, design)
    assert rw.ProjectSelection(model).evaluate(design)[0] == pytest.approx(expected, rel=1e-3)


@fewer
@given(
    any_models,
    st.lists(st.sampled_from([UNDECIDED, UNDECIDED, 0, 1]), min_size=4, max_size=4),
    st.sampled_from([0.05, 0.5]),
)
def test_cuts_hold_for_every_completion(model, options, weight):
    problem, count = rw.ProjectSelection(model, gap=1e-12), len(model.projects)
    partial, designs = np.array([options[:count]], dtype=np.uint8), every_design(count)
    designs = designs[((designs == partial) | (partial == UNDECIDED)).all(axis=1)]
    values = cold_values(problem, designs)
    assert problem.evaluate(designs) == pytest.approx(values, rel=SLACK)
    relaxation = Relaxation(problem.space, rw.Search(problem).evaluators.relax)
    cuts = [relaxation.cuts(partial)]
    if relaxation.has_ceilings and relaxation.improves[partial[0] == UNDECIDED].all():
        ceiling = relaxation.equilibria(relaxation.least(partial))[1]
        if np.isfinite(ceiling[0]):
            cuts.append(relaxation.beckmann_cuts(partial, math.nan, np.array([weight]), ceiling))
    for base, loss, _ in cuts:
        each = base[0] + loss[0, np.arange(count), designs].sum(axis=1)
        assert (each <= values * (1 + SLACK) + 1e-9).all()


@fewer
@given(any_models, st.integers(0, 7))
def test_branch_and_bound_alone_agrees_with_cold_solves_of_every_design(model, budget):
    problem, designs = rw.ProjectSelection(model, budget=budget), every_design(len(model.projects))
    best = cold_values(problem, designs[problem.decisions.allows(designs)]).min()
    search = rw.Search(problem)
    BranchAndBound(search, problem, tolerance=0).run()
    assert search.is_proven
    assert search.best_objective == pytest.approx(best, rel=1e-4)
    assert all((step.lower_bound or 0) <= best * (1 + 1e-4) for step in search.result("").history)
