import pytest

import roadwright as rw
from reports import HOSTILE, Page
from roadwright.report.map import stills
from roadwright.report.map.themes import area_theme

WEST, EAST = HOSTILE[0], HOSTILE[2]


def test_a_plan_of_the_users_own(by_hand, tmp_path):
    """West saves $30,000 in each of eight years, and East $15,000 in each of nine."""
    result = by_hand.value({WEST: 2032, EAST: 2030})
    rw.report.write(tmp_path, by_hand, result)
    page = Page(tmp_path)
    first_screen = page.text[: page.text.index("The map")]
    assert "The plan builds 2 projects for $90,000 in 2 stages" in first_screen
    assert "net present value is $285,000" in first_screen
    assert result.broken_rules[0] in first_screen
    assert [row[:4] for row in page.rows[1:3]] == [
        ["A", EAST, "2030", "2031"],
        ["B", WEST, "2032", "2032"],
    ]
    assert ["2032", "4,500", "45,000", "-50,000", "-5,000", "-30,000"] in page.rows
    assert "search" not in page.text.lower()


def valley():
    """As `by_hand`: a minute off a road is worth $16,667 in ten years. Ash's 100 trips take the
    first road of 10 km, and Elm's the second. A count on the first has three times as many."""

    def quicker(name, cost, link, minutes, **options):
        change = rw.LinkChange(
            "change", link=link, free_flow_time=30 - minutes, **options.pop("row", {})
        )
        return rw.Project(name, cost, [change], **options)

    network = rw.Network(
        {"from": [1, 2, 3], "to": [2, 3, 1]},
        capacity=999,
        free_flow_time=30,
        length=10,
        b=0,
        coordinates={1: (0, 0), 2: (900, 0), 3: (450, 700)},
    )
    model = rw.Model(
        network,
        {"origin": [1, 2], "destination": [2, 3], "volume": [100, 100]},
        units=rw.Units(currency="$", length="km"),
        classes={"car": rw.VehicleClass(value_of_time=10)},
        periods={"peak": rw.Period(per_year=100)},
        appraisal=rw.Appraisal(base_year=2030, last_year=2039, discount_rate=0),
        stages=[rw.Stage(2030, 500_000)],
        zones=rw.Zones({"zone": [1, 2, 3], "town": ["Ash", "Elm", "Elm"]}, areas=["town"]),
        effects={"noise": rw.Effect(unit="dose", rate=1, value=0.01)},
        counts=rw.Counts({"from": [1, 2], "to": [2, 3], "count": [300, 110]}),
    )
    projects = [
        quicker("Cutting", 100_000, 1, 18, row={"length": 8}, attributes={"payer": "State"}),
        quicker(
            "Humps",
            20_000,
            2,
            -3,
            committed=True,
            yearly_benefit=4000,
            attributes={"payer": "Town"},
        ),
        quicker("Underway", 9, 3, 1, baseline=True),
    ]
    return rw.Programme(model, projects)


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    problem, folder = valley(), tmp_path_factory.mktemp("valley")
    result = rw.solve(problem, "enumerate")
    with pytest.warns(rw.errors.InputWarning, match=r"1 project.*Cutting \(100 .* where 300"):
        rw.report.write(folder, problem, result)
    return Page(folder)


def test_the_first_screen_says_what_the_value_is_made_of(page):
    first_screen = page.text[: page.text.index("The map")]
    kinds = "Travel time 250,000 Noise 2,000 Typed-in benefits 40,000 Capital cost -120,000"
    assert f"{kinds} Net present value 172,000" in first_screen
    assert "Humps committed; typed-in benefit of $4,000 a year" in first_screen
    assert "Cutting model far from the counts" in first_screen
    assert "part of \u201cbefore\u201d: Underway" in first_screen
    assert "This run gave 1 warning" in first_screen
    # $90,800 net in the first year is 3.11 times the $29,200 of each of the next nine.
    assert "Rate of return 29 % paid back in 2034" in first_screen


def test_who_gains_and_who_pays(page):
    assert ["Ash", "300,000", "120 %", "50 %"] in page.rows
    assert ["Elm", "-50,000", "-20 %", "50 %"] in page.rows
    assert any({"Ash: $300,000", "Elm: -$50,000"} <= set(plot) for plot in page.plots)
    assert ["State", "1", "100,000"] in page.rows


def test_many_areas_share_classes_of_colour():
    theme, levels = area_theme("", "", {str(n): 10.0 * n - 50 for n in range(30)}, str)
    labels = [theme.scale.labels[level] for level in levels]
    assert (labels[0], labels[5], labels[-1]) == ("20-100 lost", "within 5", "over 100 gained")


def test_distance_and_effects_before_and_after_and_the_years_last(page):
    assert ["Vehicle-distance, km", "200,000", "180,000", "-20,000", "-10 %"] in page.rows
    assert ["Noise, dose", "200,000", "180,000", "-20,000", "-10 %"] in page.rows
    assert page.text.rindex("Every candidate") < page.text.rindex("Costs and benefits by year")


def test_the_fit_to_the_counts_stands_beside_each_verdict(page):
    fits = {row[1]: row[5:] for row in page.rows if row[2:3] == ["In"]}
    assert fits == {
        "Cutting": ["33 % of 1 count", "far from the counts"],
        "Humps": ["91 % of 1 count"],
    }


def test_a_close_up_shows_its_own_projects_change(tmp_path, monkeypatch):
    """Each of two new roads takes the trips of the old one beside it."""
    shown = []
    monkeypatch.setattr(stills, "close_ups", lambda *given: shown.append(given[1:]) or [])
    network = rw.Network(from_node=[1, 3], to_node=[2, 4], capacity=1, free_flow_time=10, b=0)
    demand = rw.Demand(origin=[1, 3], destination=[2, 4], volume=[60, 70])
    roads = [rw.LinkChange("add", n, n + 1, capacity=1, free_flow_time=5, b=0) for n in (1, 3)]
    problem = rw.ProjectSelection(
        network, demand, [rw.Project(str(n), 1, road) for n, road in enumerate(roads)]
    )
    rw.report.write(tmp_path, problem, rw.solve(problem))
    ((theme, views),) = shown
    changes = [theme.values(view.columns).tolist() for _, view, _ in views]
    assert changes == [[-60, 0, 60, 0], [0, -70, 0, 70]]


def test_a_rerun_counts_the_designs_from_the_checkpoint(by_hand, tmp_path):
    first, again = (rw.solve(by_hand, "enumerate", checkpoint=tmp_path / "kept") for _ in range(2))
    assert again.recalled > first.recalled
    rw.report.write(tmp_path, by_hand, again, quick=True)
    told = f"evaluated {first.evaluations + first.recalled} {again.recalled} of them from the check"
    assert told in Page(tmp_path).text


def test_how_sure_has_a_page(tmp_path):
    problem = valley()
    study = rw.how_sure(
        problem, "enumerate", growth=0, costs=0, discount_rate=0, effects=0, value_of_time=0.8
    )
    written = rw.report.write(tmp_path, problem, study)
    page = Page(tmp_path, written[-1].name)
    # At a fifth of the value of time, Cutting saves $62,000 and costs $100,000.
    assert "The first stage, in 2030, stays the same in 1 of 2 other cases." in page.text
    assert "Largest loss $38,000" in page.text
    switches = study.switching_values
    assert [switches["what"][0], switches["change"][0]] in page.rows
    assert any(
        row[:3] == ["Cutting", "2030", "2"] and "Left out with" in row[3] for row in page.rows
    )
