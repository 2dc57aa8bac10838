"""Programmes for tests: random tiny ones, a seeded town, and one to work out by hand."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

import roadwright as rw
from models import SMOOTH, project_models
from networks import grid, widenings


def by_hand(costs=(300, 500), rules=({}, {}), budgets=(600, 600), **terms):
    """100 trips a year, at 1 an hour, on two roads in a row. A saves 1 hour, and B 2."""
    roads = rw.Network(from_node=[1, 2], to_node=[2, 3], capacity=1, free_flow_time=[180, 240], b=0)
    projects = [
        rw.Project(name, cost, [rw.LinkChange("change", link=link, free_flow_time=120)], **own)
        for name, cost, link, own in zip("AB", costs, (1, 2), rules, strict=True)
    ]
    return rw.Model(
        roads,
        {"origin": [1], "destination": [3], "volume": [50]},
        classes={"car": rw.VehicleClass(value_of_time=1)},
        periods={"all": rw.Period(per_year=2)},
        projects=projects,
        appraisal=rw.Appraisal(**{"base_year": 0, "last_year": 9, "discount_rate": 0} | terms),
        stages=[rw.Stage(5 * at, budget) for at, budget in enumerate(budgets)],
    )


def town(count=9, stages=3, *, side=4, elasticity=0.0, rules=True, carry_over=False, seed=0):
    """A grid with two forecast years, on which about half of the projects pay."""
    network, demand = grid(side)
    rng, projects = np.random.default_rng(seed), []
    worth = rw.assign(network, demand).total_travel_time / count
    for at, project in enumerate(widenings(network, count)):
        own = {"cost": round(worth * rng.uniform(0.1, 1))}
        if rules:
            own["group"] = "rivals" if at < 2 else None
            own["requires"] = [projects[-1].name] if at % 5 == 4 else []
            own |= {"build_years": at % 2, "committed": at == 2}
        projects.append(replace(project, **own))
    costs = [project.cost for project in projects]
    return rw.Model(
        network,
        {("car", "am", 2030): demand, ("car", "am", 2040): demand.scaled(1.2)},
        classes={"car": rw.VehicleClass(value_of_time=6, elasticity=elasticity)},
        periods={"am": rw.Period(per_year=10)},
        projects=projects,
        appraisal=rw.Appraisal(
            base_year=2026, last_year=2050, discount_rate=0.04, carry_over=carry_over
        ),
        stages=[
            rw.Stage(2028 + 4 * at, max(0.35 * sum(costs) / stages, max(costs)))
            for at in range(stages)
        ],
    )


@st.composite
def programme_models(draw, *, most=3, elasticities=(0,)):
    """With every rule. The committed projects may not fit, and a project may strand trips."""
    model = draw(project_models(most=most, functions=SMOOTH, classes=2, pces=(1,)))
    names = [project.name for project in model.projects]
    scale = sum(period.per_year for period in model.periods.values())
    projects = [
        replace(
            project,
            cost=scale * draw(st.sampled_from([0, 1, 2, 7])),
            group=draw(st.sampled_from([None, None, "g"])),
            requires=draw(st.lists(st.sampled_from(names[:at]), max_size=1)) if at else [],
            committed=draw(st.integers(0, 7)) == 7,
            build_years=draw(st.sampled_from([0, 0, 1, 4])),
            yearly_benefit=scale * draw(st.sampled_from([0, 3, 9, -1])),
        )
        for at, project in enumerate(model.projects)
    ]
    years = draw(st.sampled_from([{None: 1}, {2: 1, 7: 1.3}, {-3: 0.8, 20: 1.2}]))
    demand = {
        (name, period, year): trips.scaled(growth)
        for (name, period, _), trips in model.demand.items()
        for year, growth in years.items()
    }
    stages = sorted(draw(st.sets(st.integers(0, 8), min_size=1, max_size=3)))
    return model.replace(
        projects=projects,
        demand={(n, p, y if y is None else 2000 + y): own for (n, p, y), own in demand.items()},
        classes={
            name: replace(kind, elasticity=draw(st.sampled_from(elasticities)))
            for name, kind in model.classes.items()
        },
        appraisal=rw.Appraisal(
            base_year=2000,
            last_year=2010,
            discount_rate=draw(st.sampled_from([0, 0.07])),
            carry_over=draw(st.booleans()),
        ),
        stages=[rw.Stage(2000 + at, scale * draw(st.sampled_from([2, 3, 9]))) for at in stages],
    )


@st.composite
def appraised_models(draw, *, most=3, elasticities=(0,)):
    """With all that an appraisal counts, a baseline, and projects that share links.

    Lengths have no common measure and the classes weigh them differently, so that no two classes
    are indifferent between the same routes, and each class's flows are unique.
    """
    pick = lambda *values: draw(st.sampled_from(values))  # noqa: E731
    model = draw(programme_models(most=most, elasticities=elasticities))
    network, nodes = model.network, model.network.nodes.tolist()
    generic = 1 + np.sqrt(np.arange(network.num_links) * 7 + 2) % 2
    network = network.replace(length=generic, attributes={"risk": generic[::-1] / 10})

    def coded(change, at):
        more = {"effect_multipliers": pick({}, {"harm": 0.4}, {"harm": 1.5, "fumes": 0})}
        more["attributes"] = {"risk": 0.3} if change.action == "add" else pick({}, {"risk": 0.05})
        more["length"] = change.length and change.length + 0.1 / (at + 0.7)
        return change if change.via or change.action == "close" else replace(change, **more)

    projects, hub_link = [], network.link_ids[-1].item()
    for at, project in enumerate(model.projects):
        changes = [coded(change, 2 * at + row) for row, change in enumerate(project.changes)]
        if pick(True, False) and all(change.link != hub_link for change in changes):
            changes += [coded(rw.LinkChange("change", link=hub_link, lanes_added=1), at)]
        if pick(True, False):
            slower = pick({"capacity_multiplier": 0.5}, {"free_flow_time": 12}, {"toll": 3})
            site = pick(*network.link_ids[-3:].tolist())
            during = {"during": "works", "works_share": pick(None, 0.3)}
            changes += [rw.LinkChange("change", link=site, **slower, **during)]
        more = {"maintenance": pick(0, 0.1) * project.cost, "life": pick(None, 4, 30)}
        more |= {"build_years": pick(0, 1, 4), "committed": False}
        if at == 0 and len(model.projects) > 1 and pick(True, False):
            more |= {"baseline": True, "year": pick(None, 2003), "group": None}
        projects.append(replace(project, changes=changes, **more))
    classes = {
        name: replace(
            kind,
            pce=1 + at,
            cost_per_length=pick(0, 0.1) + 0.7 * at,
            value_of_time_growth=pick(0, 0, 0.03),
        )
        for at, (name, kind) in enumerate(model.classes.items())
    }
    curve = [(5, 0.9), (20, 0.3), (60, 0.5)]
    return model.replace(
        network=network,
        projects=projects,
        classes=classes,
        units=rw.Units(length="km", speed=pick("kph", "mph")),
        effects={
            "harm": rw.Effect(rate=pick("risk", 0.2), value=pick(2, -1)),
            "fumes": rw.Effect(
                rate={name: pick(curve, curve[1:], "risk", 0) for name in classes},
                value=1.5,
                value_growth=pick(0, 0.03, -0.02),
            ),
        },
        zones=rw.Zones({"zone": nodes, "side": [pick("a", "b", "") for _ in nodes]}, areas="side"),
        appraisal=replace(model.appraisal, spread_costs=pick(True, False), inflation=pick(0, 0.04)),
        toll_factor=pick(None, None, None, 0.5),
    )


@st.composite
def ruled_projects(draw, model):
    """Projects without links, for a model of `by_hand`, which has every rule of time and money."""
    years, projects = st.sampled_from([None] * 4 + [0, 2, 5, 7]), []
    for at in range(draw(st.integers(2, 5))):
        window = sorted(filter(lambda year: year is not None, [draw(years), draw(years)]))
        timing = draw(st.sampled_from([("earliest_year",), ("latest_year",), ("year",)]))
        timing = ("earliest_year", "latest_year") if len(window) == 2 else timing
        is_baseline = at == 0 and draw(st.integers(0, 2)) == 0
        projects.append(
            rw.Project(
                f"P{at}",
                draw(st.sampled_from([0, 100, 200, 300, 500])),
                model.projects[at].changes if at < 2 else (),
                group=draw(st.sampled_from([None, None, None, "g", "h", "g;h"])),
                requires=draw(st.sampled_from([[]] * 3 * (at + 1) + [[p.name] for p in projects])),
                committed=draw(st.integers(0, 7)) == 7,
                baseline=is_baseline,
                build_years=draw(st.sampled_from([0, 0, 1, 4])),
                yearly_benefit=draw(st.sampled_from([0, 30, 90, 150, -10])),
                attributes={
                    "county": "West" if at == 1 else draw(st.sampled_from(["West", "East"])),
                    "federal": draw(st.sampled_from([0, 80, 160, -80])),
                },
                **dict(zip(("year",) if is_baseline else timing, window, strict=False)),
            )
        )
    return projects


@st.composite
def limits(draw, stage_years):
    low, high = sorted(draw(st.sampled_from([0, 80, 100, 170, 300, 330, 600])) for _ in range(2))
    bounds = [{"at_most": high}, {"at_least": low}, {"at_least": low, "at_most": high}]
    return rw.Limit(
        sum=draw(st.sampled_from(["cost", "federal"])),
        stage=draw(st.sampled_from([None, None, *stage_years])),
        where=draw(st.sampled_from([{}, {"county": "West"}])),
        money=draw(st.integers(0, 3)) < 3,
        **draw(st.sampled_from(bounds)),
    )


@st.composite
def ruled_models(draw):
    """Travel times are constant, so that many cases of the rules take little time."""
    model = by_hand(
        discount_rate=draw(st.sampled_from([0, 0.07])),
        carry_over=draw(st.booleans()),
        inflation=draw(st.sampled_from([0, 0.06])),
    )
    years = sorted(draw(st.sets(st.sampled_from([0, 2, 5, 7]), min_size=1, max_size=3)))
    return model.replace(
        projects=draw(ruled_projects(model)),
        stages=[rw.Stage(year, draw(st.sampled_from([200, 350, 600, 900]))) for year in years],
        limits=draw(st.lists(limits(years), max_size=2)),
    )
