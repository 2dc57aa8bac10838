"""Projects on random models: objectives against cold solves and the twin, bounds against both."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import roadwright as rw
from models import CONVEX, SHAPES, project_models
from networks import every_design
from roadwright import reference
from roadwright.design.partial import UNDECIDED, built
from roadwright.problems.projects.exact import BranchAndBound
from roadwright.problems.projects.relaxation import Relaxation

# What an equilibrium at gap 1e-12 may be off by.
SLACK = 1e-5
pytestmark = pytest.mark.filterwarnings("ignore::roadwright.InputWarning")
half_as_many = settings(max_examples=settings().max_examples // 2)
any_models = st.one_of(
    project_models(functions=CONVEX),
    project_models(functions=CONVEX, pces=[2]),
    project_models(functions=tuple(SHAPES)),
)


def cold_value(problem, design):
    model = problem.designed_model(design)
    try:
        return sum(
            period.per_year * rw.assign(model, period=name, gap=1e-12).total_travel_time
            for name, period in model.periods.items()
        )
    except rw.StrandedDemandError:
        return math.inf


@half_as_many
@given(project_models(most=3))
def test_objectives_are_those_of_cold_solves_of_the_designed_models(model):
    problem, designs = rw.ProjectSelection(model, gap=1e-12), every_design(len(model.projects))
    expected = [cold_value(problem, design) for design in designs]
    assert problem.evaluate(designs) == pytest.approx(expected, rel=SLACK)


@half_as_many
@given(project_models(pces=[1.5]), st.lists(st.integers(0, 1), min_size=4, max_size=4))
def test_objectives_equal_the_twins(model, options):
    design = options[: len(model.projects)]
    expected = reference.evaluate_model(model, model.projects, design)
    assert rw.ProjectSelection(model).evaluate(design)[0] == pytest.approx(expected, rel=1e-3)


@given(
    any_models,
    st.lists(st.sampled_from([UNDECIDED, UNDECIDED, 0, 1]), min_size=4, max_size=4),
    st.sampled_from([0.05, 0.5]),
)
def test_cuts_hold_for_every_completion(model, options, weight):
    problem, count = rw.ProjectSelection(model, gap=1e-12), len(model.projects)
    partial, designs = np.array([options[:count]], dtype=np.uint8), every_design(count)
    designs = designs[((designs == partial) | (partial == UNDECIDED)).all(axis=1)]
    values = np.array([cold_value(problem, design) for design in designs])
    relaxation = Relaxation(problem.space, rw.Search(problem).evaluators.relax)
    cuts = [relaxation.cuts(partial), relaxation.cuts(partial, cutoff=values.min() / 2)]
    if relaxation.has_ceilings and relaxation.improves[partial[0] == UNDECIDED].all():
        ceiling = relaxation.equilibria(built(partial))[1]
        if np.isfinite(ceiling[0]):
            cuts.append(relaxation.beckmann_cuts(partial, math.nan, np.array([weight]), ceiling))
    for base, loss, _ in cuts:
        each = base[0] + loss[0, np.arange(count), designs].sum(axis=1)
        assert (each <= values * (1 + SLACK) + 1e-9).all()


@half_as_many
@given(any_models, st.integers(0, 7))
def test_branch_and_bound_alone_agrees_with_trying_every_design(model, budget):
    problem, designs = rw.ProjectSelection(model, budget=budget), every_design(len(model.projects))
    allowed = designs[problem.decisions.allows(designs)]
    best = rw.ProjectSelection(model, gap=1e-12).evaluate(allowed).min()
    search = rw.Search(problem)
    BranchAndBound(search, problem, tolerance=0).run()
    assert search.is_proven
    assert search.best_objective == pytest.approx(best, rel=1e-4)
    assert all((step.lower_bound or 0) <= best * (1 + 1e-4) for step in search.result("").history)


@half_as_many
@given(project_models(most=3), st.sampled_from([1e-2, 1e-4]))
def test_screening_never_dismisses_a_design_as_good_as_the_best(model, gap):
    problem, designs = rw.ProjectSelection(model, gap=gap), every_design(len(model.projects))
    for design, exact in zip(designs, rw.ProjectSelection(model).evaluate(designs), strict=True):
        value = np.full(1, np.nan)
        batch = rw.Batch(best=exact * (1 + 10 * SLACK), threads=1)
        problem.new_evaluator().evaluate(design[None], value, batch)
        assert value[0] == pytest.approx(exact, rel=1e-4)
