import pytest

import roadwright as rw
from reports import HOSTILE


@pytest.fixture(scope="session")
def by_hand():
    """A programme that can be checked by hand, as no road congests.

    100 trips go from 1 to 2, and 100 from 2 to 3, 100 times a year, at $10 an hour: a minute off
    either road is worth $1,667 a year. The years are 2030 to 2039, with no discounting.
    """

    def quicker(name, cost, link, minutes, **options):
        change = rw.LinkChange("change", link=link, free_flow_time=30 - minutes)
        return rw.Project(name, cost, [change], **options)

    def road(name, cost, *ends, **options):
        change = rw.LinkChange("add", *ends, capacity=999, free_flow_time=18, b=0)
        return rw.Project(name, cost, [change], **options)

    network = rw.Network(
        {"from": [1, 2, 3], "to": [2, 3, 1], "name": [HOSTILE[1], "", ""]},
        capacity=999,
        free_flow_time=30,
        b=0,
        coordinates={1: (0, 0), 2: (900, 0), 3: (450, 700)},
    )
    model = rw.Model(
        network,
        {"origin": [1, 2], "destination": [2, 3], "volume": [100, 100]},
        title=HOSTILE[0],
        units=rw.Units(currency="$"),
        classes={"car": rw.VehicleClass(value_of_time=10)},
        periods={"peak": rw.Period(per_year=100)},
        appraisal=rw.Appraisal(base_year=2030, last_year=2039, discount_rate=0),
        stages=[rw.Stage(2030, 50_000), rw.Stage(2034, 50_000)],
    )
    projects = [
        quicker(HOSTILE[2], 40_000, 2, 9, build_years=1),
        quicker(HOSTILE[0], 50_000, 1, 18, group="west"),
        quicker("Modest", 30_000, 1, 3, group="west"),
        road("Dear", 51_000, 1, 2),
        road("Idle", 1000, 3, 2),
    ]
    with pytest.warns(rw.errors.InputWarning, match="no stage can pay for Dear"):
        return rw.Programme(model, projects)


@pytest.fixture(scope="session")
def staged(by_hand, tmp_path_factory):
    folder = tmp_path_factory.mktemp("staged")
    rw.report.write(folder, by_hand, rw.solve(by_hand, "enumerate"))
    return folder
