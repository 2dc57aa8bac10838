"""Rows of several projects on one link: values are set, lanes are added, capacity is multiplied."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import roadwright as rw
from networks import every_design
from roadwright import reference
from roadwright.evaluation.edit_table import effect_multipliers
from roadwright.io.networks import network_from
from roadwright.io.options import NetworkOptions
from roadwright.problems.projects.guesses import first_order_savings
from roadwright.problems.projects.links import Layout, with_works
from roadwright.problems.projects.space import project_space
from roadwright.tables.source import Source

LINKS = """from,to,link_type,lanes,capacity,length,free_speed
1,2,street,2,,10,
1,3,street,1,700,8,30
3,2,street,1,,8,
"""
TYPES = """link_type,capacity,free_speed,alpha,beta,crash_rate
street,900,60,0.15,4,5
avenue,1200,75,0.3,4,3
freeway,2000,100,0.8,5,
"""
ROWS = [
    *({"link_type": name} for name in ("street", "avenue", "freeway")),
    *({"link_type": "avenue", "lanes": 3}, {"lanes": 4}, {"lanes_added": 1}, {"capacity": 2500}),
    *({"length": 5}, {"free_speed": 40}, {"free_flow_time": 7}, {"b": 0.6}, {"power": 2}),
]
TRIPS = rw.Demand(origin=[1], destination=[2], volume=[3000])


@pytest.fixture
def network(tmp_path):
    (tmp_path / "links.csv").write_text(LINKS)
    (tmp_path / "types.csv").write_text(TYPES)
    options = NetworkOptions(
        lookup=Source(tmp_path / "types.csv"),
        length_unit="km",
        speed_unit="kph",
        capacity_per_lane=True,
        attributes=["crash_rate"],
    )
    return network_from(Source(tmp_path / "links.csv"), options)


def change(name, ends=(1, 2), action="change", requires=(), baseline=False, group=None, **values):
    row = rw.LinkChange(action, *ends, **values)
    return rw.Project(name, 1, [row], requires=requires, baseline=baseline, group=group)


def built(network, *projects, design=None):
    """The designed network, whose cold equilibrium the evaluator must agree with."""
    problem = rw.ProjectSelection(network, TRIPS, projects)
    design = [1] * len(projects) if design is None else design
    designed = problem.designed_network(design)
    cold = rw.assign(designed, TRIPS, gap=1e-12).total_travel_time
    assert problem.evaluate([design])[0] == pytest.approx(cold, rel=1e-6)
    return designed


def test_the_three_steps_do_not_follow_the_order_of_the_table(network):
    after = built(
        network,
        change("Signals", capacity_multiplier=1.1),
        change("Shoulder", lanes_added=1),
        change("Phase 1", lanes=3),
        change("Phase 2", lanes=4),
    )
    assert (after.lanes[0], after.capacity[0]) == (5, pytest.approx(5 * 900 * 1.1))


@pytest.mark.parametrize(
    ("first", "second", "lanes"),
    [
        ({}, {}, 4),
        ({"requires": "B"}, {}, 3),
        ({}, {"baseline": True}, 3),
        ({"requires": "B"}, {"requires": "A"}, 4),
    ],
)
def test_whose_value_holds(network, first, second, lanes):
    after = built(network, change("A", lanes=3, **first), change("B", lanes=4, **second))
    assert after.lanes[0] == lanes


def test_of_projects_of_one_group_the_later_holds_alone(network):
    after = built(network, change("A", lanes=3, group="g"), change("B", b=2, group="g"))
    assert (after.lanes[0], after.b[0]) == (2, 2)


def test_a_time_follows_the_length_of_one_project_and_the_speed_of_another(network):
    projects = change("Straighten", length=6), change("Faster", free_speed=90)
    times = [built(network, *projects, design=d).free_flow_time[0] for d in every_design(2)]
    assert sorted(times) == pytest.approx([4, 6, 60 * 10 / 90, 10])


def test_values_from_the_lookup_follow_the_last_type_and_give_way_to_given_ones(network):
    after = built(
        network,
        change("Curve", b=0.5),
        change("Freeway", link_type="freeway"),
        change("Avenue", link_type="avenue", lanes_added=1),
    )
    found = after.capacity[0], after.free_flow_time[0], after.b[0], after.power[0]
    assert (after.link_type[0], found) == ("avenue", pytest.approx((3600, 8, 0.5, 4)))
    assert after.attributes["crash_rate"].tolist() == [3, 5, 5]


def test_a_links_own_values_stay_under_a_new_type_with_a_warning(network):
    with pytest.warns(rw.InputWarning, match="Up: the link keeps its own capacity, free_speed"):
        after = built(network, change("Up", (1, 3), link_type="freeway"))
    assert (after.capacity[1], after.free_flow_time[1], after.b[1]) == (700, 16, 0.8)
    assert math.isnan(after.attributes["crash_rate"][1])


def test_a_lookup_with_two_keys_serves_changed_and_added_links(tmp_path):
    (tmp_path / "links.csv").write_text("from,to,link_type,area,time\n1,2,street,2,5\n")
    types = "link_type,area,capacity\nstreet,1,600\nstreet,2,900\navenue,1,1000\navenue,2,1500\n"
    (tmp_path / "types.csv").write_text(types)
    network = rw.read_network(tmp_path / "links.csv", lookup=tmp_path / "types.csv")
    new = {"link_type": "avenue", "free_flow_time": 5}
    road = change("Road", (2, 1), "add", **new, attributes={"Area": 1.0})
    assert built(network, change("Up", link_type="avenue"), road).capacity.tolist() == [1500, 1000]
    with pytest.raises(rw.InputError, match=r"give its capacity: .*Give the row its area"):
        built(network, change("Road", (2, 1), "add", **new))


def test_a_change_that_leaves_a_link_closed_is_warned_of(network):
    projects = change("Shut", action="close"), change("Widen", requires="Shut", lanes=3)
    with pytest.warns(rw.InputWarning, match="Widen changes .*, which project Shut closes"):
        assert built(network, *projects).num_links == 2


def test_a_type_without_a_capacity_is_warned_of(network):
    del network.lookup.rows[1]["capacity"]
    with pytest.warns(rw.InputWarning, match="types.csv has no capacity for 'avenue'"):
        assert built(network, change("Up", link_type="avenue")).capacity[0] == 1800


def test_a_designed_network_takes_further_projects(network):
    first = built(network, change("Avenue", link_type="avenue", length=5))
    second = built(first, change("Freeway", link_type="freeway"))
    assert (second.capacity[0], second.free_flow_time[0]) == pytest.approx((4000, 3))


@pytest.mark.filterwarnings("ignore:.* together take the last lane")
def test_a_link_with_no_lane_left_is_closed(network):
    projects = change("Bus lane", lanes_added=-1), change("Cycle track", lanes_added=-1)
    assert built(network, *projects, design=[0, 1]).capacity[0] == 900
    assert built(network, *projects).free_flow_time[0] == math.inf


def test_a_project_changes_the_link_that_its_requirement_adds(network):
    road = change("Road", (2, 1), "add", link_type="avenue", length=5)
    upgrade = change("Upgrade", (2, 1), requires="Road", link_type="freeway", lanes_added=1)
    alone, both = (built(network, upgrade, road, design=d) for d in ([0, 1], [1, 1]))
    assert (alone.capacity[3], alone.free_flow_time[3], alone.b[3]) == (1200, 4, 0.3)
    assert (both.capacity[3], both.free_flow_time[3], both.b[3]) == (4000, 3, 0.8)
    assert built(network, upgrade, road, design=[1, 0]).num_links == 3


def test_a_corridor_runs_over_the_links_that_a_requirement_puts_in_place_of_others(network):
    new = {"link_type": "street", "length": 5, "name": "Main"}
    rows = [rw.LinkChange("add", *ends, **new) for ends in ((1, 9), (9, 2))]
    split = rw.Project("Split", 1, [rw.LinkChange("close", 1, 2), *rows])
    widen = change("Widen", requires="Split", along="Main", lanes=3)
    after = built(network.replace(name=["Main", "", ""]), split, widen)
    assert after.capacity.tolist() == [700, 900, 2700, 2700]


@pytest.mark.parametrize(
    ("projects", "message"),
    [
        (
            [change("Road", (2, 1), "add", link_type="street", length=1), change("B", (2, 1), b=1)],
            "only once project Road is built. To change it, name Road under requires",
        ),
        ([change("A", (2, 1), "add", link_type="freway", length=1)], "did you mean freeway"),
        ([change("A", (2, 1), "add", link_type="freeway")], "only with a length"),
        ([change("A", toll=1, period="pm")], "project A: the model has no period 'pm'"),
        (
            [rw.Project("A", 1, [rw.LinkChange("change", 1, 2, lanes_added=1)] * 2)],
            r"touches link 1 \(1 to 2\) twice",
        ),
    ],
)
def test_rows_that_cannot_take_effect_are_refused(network, projects, message):
    with pytest.raises(rw.InputError, match=message):
        rw.ProjectSelection(network, TRIPS, projects)


@pytest.mark.parametrize(
    ("values", "message"),
    [({"lanes_added": 1}, "how many lanes"), ({"free_speed": 50}, "units of length and speed")],
)
def test_lanes_and_speeds_need_a_network_that_knows_them(values, message):
    plain = rw.Network(from_node=[1], to_node=[2], capacity=900, free_flow_time=5, length=4)
    with pytest.raises(rw.InputError, match=message):
        rw.ProjectSelection(plain, TRIPS, [change("A", **values)])


def test_rows_hold_in_their_periods(network):
    model = rw.Model(network, {("car", name): TRIPS for name in ("am", "pm")})
    projects = [
        change("Tidal", lanes_added=1, period="am"),
        change("Market", action="close", period="pm"),
        change("Gate", (2, 1), "add", link_type="street", length=1, period="pm"),
    ]
    designed = rw.ProjectSelection(model, projects).designed_model([1, 1, 1])
    am, pm = map(designed.network_in, ("am", "pm"))
    assert (am.capacity[0], am.free_flow_time.tolist()) == (2700, [10, 16, 8, math.inf])
    assert pm.free_flow_time.tolist() == [math.inf, 16, 8, 1]


def test_a_turn_is_banned_in_one_period_and_slowed_by_another_project(network):
    model = rw.Model(network, {("car", name): TRIPS.scaled(2) for name in ("am", "pm")})
    projects = [
        change("Signal", via=3, penalty=0.5),
        change("Peak ban", action="close", via=3, period="am"),
    ]
    problem = rw.ProjectSelection(model, projects)
    designed = problem.designed_model([1, 1])
    am, pm = (rw.assign(designed, period=name, gap=1e-12) for name in ("am", "pm"))
    assert am.flow[2] == 0 < pm.flow[2]
    total = am.total_travel_time + pm.total_travel_time
    assert problem.evaluate([[1, 1]])[0] == pytest.approx(total, rel=1e-6)
    assert [turn.penalty for turn in designed.network_in("pm").turns.rows] == [0.5]


@given(
    st.lists(
        st.tuples(st.sampled_from([(1, 2), (1, 3), (3, 2)]), st.sampled_from(ROWS)), max_size=5
    )
)
@settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])
@pytest.mark.filterwarnings("ignore::roadwright.InputWarning")
def test_types_and_values_combine_as_in_the_twin(network, rows):
    projects = [change(f"P{at}", ends, **values) for at, (ends, values) in enumerate(rows)]
    projects.append(change("Road", (2, 1), "add", link_type="freeway", length=3, lanes=2))
    twins = reference.built_links(network, projects, [1] * len(projects))
    after = built(network, *projects)
    for name in ("capacity", "free_flow_time", "b", "power", "length"):
        assert getattr(after, name) == pytest.approx([getattr(link, name) for link in twins])


def test_the_values_of_shared_links_are_known_for_each_design(network):
    projects = [
        change("Straighten", length=6, effect_multipliers={"crashes": 0.5}),
        change("Avenue", link_type="avenue", effect_multipliers={"crashes": 0.8}),
    ]
    (states,) = pickle.loads(
        pickle.dumps(rw.ProjectSelection(network, TRIPS, projects).space)
    ).states

    def crashes(links):
        return links.length * links.attributes["crash_rate"] * effect_multipliers(links, "crashes")

    designs = np.array([[0, 0], [1, 0], [0, 1], [1, 1]], dtype=np.uint8)
    assert states.values(crashes).under(designs)[:, 0] == pytest.approx([50, 15, 24, 7.2])


def test_works_are_no_part_of_the_open_project_but_can_be_a_decision(network):
    rows = [
        rw.LinkChange("change", 1, 2, lanes=3),
        rw.LinkChange("change", 1, 2, capacity_multiplier=0.5, during="works"),
    ]
    projects, builders = with_works([change("Other", toll=0), rw.Project("Widen", 1, rows)])
    assert built(network, projects[1]).capacity[0] == 2700
    model = rw.Model(network, TRIPS)
    space = project_space(model, Layout(network, projects), model.scenarios(), None)
    capacity = space.states[0].values(lambda links: links.capacity)
    assert (builders, capacity.under(np.array([[0, 0, 1]]))[0, 0]) == ([1], 900)


def test_guesses_see_what_is_built_on_the_same_link(network):
    projects = change("Three", lanes=3), change("Four", lanes=4)
    space = rw.ProjectSelection(network, TRIPS, projects).space
    today, with_four = (first_order_savings(space, np.uint8(d), 1) for d in ([0, 0], [0, 1]))
    assert today[1] < today[0] < 0
    assert with_four[0] == 0 < with_four[1]


def test_checkpoints_tell_apart_edits_that_differ_only_together(network):
    def fingerprint(**values):
        projects = change("A", lanes=4), change("B", **values)
        return rw.ProjectSelection(network, TRIPS, projects).fingerprint()

    assert fingerprint(lanes=3) == fingerprint(lanes=3) != fingerprint(lanes_added=1)


def test_a_hundred_projects_on_one_link_are_evaluated_and_proven(network):
    projects = [change(f"P{at}", capacity_multiplier=1 + at / 1000) for at in range(100)]
    result = rw.solve(rw.ProjectSelection(network, TRIPS, projects, budget=1), "exact")
    assert (result.chosen, result.status) == (["P99"], "optimal")
