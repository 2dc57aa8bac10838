import numpy as np
import pytest

import roadwright as rw
from programmes import by_hand, town
from roadwright.design.listing import all_allowed
from roadwright.problems.programme.packing import StagedQuadratic, promising


@pytest.fixture(scope="module")
def small():
    problem = rw.Programme(town())
    return problem, rw.solve(problem, "exact"), rw.solve(problem, "ranking")


@pytest.mark.parametrize(
    "method", ["auto", "enumerate", "surrogate", "descent", "annealing", "tabu", "genetic"]
)
def test_every_general_method_works_and_is_compared_with_ranking(small, method):
    problem, best, ranked = small
    result = rw.solve(
        problem.informed(), method, max_evaluations=20_000 if method == "enumerate" else 1500
    )
    assert problem.decisions.allows(result.design)
    assert 0.9 * best.net_present_value <= result.net_present_value <= best.net_present_value + 1e-3
    assert result.ranking_net_present_value == pytest.approx(ranked.net_present_value)


@pytest.mark.parametrize("seed", range(2))
def test_the_model_finds_the_proven_best_with_fewer_equilibria(seed):
    model = town(13, seed=seed, carry_over=seed == 1)
    guided, proven = rw.Programme(model), rw.Programme(model)
    best = rw.solve(proven, "exact").net_present_value
    assert rw.solve(guided, "surrogate").net_present_value == pytest.approx(best, rel=1e-6)
    assert guided.equilibria_solved < proven.equilibria_solved / 2


def test_auto_is_never_worse_than_ranking_with_the_evaluations_of_ranking():
    problem = rw.Programme(town(24, side=5))
    ranked = rw.solve(problem, "ranking")
    for more in (0, 1, 6):
        result = rw.solve(problem, max_evaluations=ranked.evaluations + more)
        assert result.evaluations <= ranked.evaluations + more
        assert result.net_present_value >= ranked.net_present_value * (1 - 1e-9)


def test_ranking_counts_each_set_once_however_many_stages_ask_after_it():
    assert rw.solve(rw.Programme(town(rules=False)), "ranking").evaluations == 1 + 9 + 1


def test_sensitivities_give_a_programme_where_ranking_is_out_of_reach():
    problem = rw.Programme(town(24, side=5, rules=False))
    result = rw.solve(problem, max_evaluations=8)
    assert (result.evaluations, result.ranking_net_present_value) == (8, None)
    assert result.net_present_value > 0.9 * rw.solve(problem, "ranking").net_present_value


@pytest.mark.parametrize("method", ["tabu", "tabu-varying", "annealing", "genetic", "surrogate"])
def test_benefits_may_take_the_objective_below_zero(method):
    problem = rw.Programme(by_hand(rules=({"yearly_benefit": 5000}, {})))
    result = rw.solve(problem, method)
    assert result.objective < 0
    assert result.net_present_value == pytest.approx(51_200)


def test_a_hundred_projects_in_five_stages():
    problem = rw.Programme(town(100, 5, side=6), gap=1e-7)
    with pytest.raises(rw.InputError, match="use the method auto"):
        rw.solve(problem, "exact")
    result = rw.solve(problem, max_evaluations=140)
    assert problem.decisions.allows(result.design)
    assert result.net_present_value > result.ranking_net_present_value


def test_threads_and_resuming_change_nothing(tmp_path):
    model, file = town(12), tmp_path / "run.db"
    first = rw.solve(rw.Programme(model), "surrogate", threads=1, checkpoint=file)
    resumed = rw.Programme(model)
    for other in (
        rw.solve(rw.Programme(model), "surrogate", threads=2),
        rw.solve(resumed, "surrogate", checkpoint=file),
    ):
        assert (other.design.tolist(), other.objective) == (first.design.tolist(), first.objective)
    assert resumed.equilibria_solved == 0


def test_a_proof_that_is_cut_short_claims_nothing():
    result = rw.solve(rw.Programme(town()), "exact", max_evaluations=40)
    assert (result.status, result.lower_bound, result.evaluations) == ("feasible", None, 40)


def test_ranking_takes_the_better_ratio_first_though_that_loses():
    result = rw.solve(rw.Programme(by_hand(costs=(200, 500))), "ranking")
    assert (result.design.tolist(), result.net_present_value) == ([1, 2], pytest.approx(1300))


def test_a_sweep_shares_the_money_out_over_the_stages():
    study = rw.sweep(rw.Programme(by_hand()), [0, 600, 1200, 1600])
    assert [own.net_present_value for own in study.results] == pytest.approx([0, 700, 1700, 2200])


@pytest.mark.parametrize("carry_over", [False, True])
def test_packing_scores_as_its_model_does_and_finds_the_best(carry_over):
    problem, rng = rw.Programme(town(carry_over=carry_over)), np.random.default_rng(0)
    decisions, tails = problem.decisions, problem.timeline.tails
    pairs = np.triu(rng.normal(0, 0.3, (2, 9, 9)), 1)
    linear = -(rng.uniform(0, 2, (2, 9, 1)) * tails).sum(axis=0)
    model = StagedQuadratic(linear, pairs + pairs.transpose(0, 2, 1), tails)

    def value(design):
        own = tails[:, range(9), design]
        return (
            linear[range(9), design].sum()
            + (pairs * np.minimum(own[..., None], own[:, None])).sum()
        )

    start = decisions.least()
    pool, values = promising(model, decisions, start, steps=200, rng=rng, poll=lambda: None)
    assert values == pytest.approx([value(design) - value(start) for design in pool], abs=1e-6)
    assert value(pool[0]) == pytest.approx(min(map(value, np.vstack(list(all_allowed(decisions))))))
