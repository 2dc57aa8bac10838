"""The page in Chromium. It opens only files that these tests write."""

import os
import shutil

import pytest

import roadwright as rw
from reports import HOSTILE

WEST, EAST = HOSTILE[0], HOSTILE[2]


def missing(what):
    if os.environ.get("CI"):
        pytest.fail(f"{what} is not installed")
    pytest.skip(f"{what} is not installed")


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    program = next(found, None) or missing("Chromium")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        missing("playwright")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    """Opens a report. Any message, error, dialog or request fails the test."""
    events, pages = [], []

    def opened(folder, *, scripts=True):
        address = (folder / "report.html").as_uri()
        page = browser.new_page(java_script_enabled=scripts, offline=True)
        pages.append(page)
        for kind in ("console", "pageerror"):
            page.on(kind, events.append)
        page.on("dialog", lambda dialog: (events.append(dialog), dialog.dismiss()))
        page.on("request", lambda own: own.url.startswith((address, "data:")) or events.append(own))
        page.goto(address)
        if scripts:
            page.locator("#map-legend strong").wait_for()
        return page

    yield opened
    for page in pages:
        page.close()
    assert not events


@pytest.fixture(scope="module")
def assigned(tmp_path_factory):
    """A two-way road from west to east through the middle of the map, and one to either side."""
    network = rw.Network(
        {"from": [1, 2, 1, 2], "to": [2, 1, 3, 4], "name": [*HOSTILE[:2], "", ""]},
        capacity=500,
        free_flow_time=4,
        length=[2, 2, 1, 1],
        coordinates={1: (0, 0), 2: (2000, 0), 3: (0, 1000), 4: (2000, -1000)},
    )
    trips = {
        "origin": [1, 2, 1, 1],
        "destination": [2, 1, 2, 2],
        "volume": [700, 123, 50, 310],
        "class": ["car", "car", EAST, "car"],
        "period": ["am", "am", "am", "pm"],
    }
    model = rw.Model(
        network,
        trips,
        units=rw.Units(length="km"),
        classes={"car": rw.VehicleClass(), EAST: rw.VehicleClass(pce=2)},
        periods={"am": rw.Period(capacity_factor=2), "pm": rw.Period()},
    )
    folder = tmp_path_factory.mktemp("assigned")
    rw.report.write_assignment(
        folder, model, None, [rw.assign(model, period=period) for period in model.periods]
    )
    return folder


def click_map(page, *, below):
    box = page.locator("#map").bounding_box()
    page.locator("#map").click(position={"x": box["width"] / 2, "y": box["height"] / 2 + below})


def figures(page):
    rows = page.locator("#map-link tr").all_inner_texts()
    return {label: cells for label, *cells in (row.split("\t") for row in rows)}


def drawing(page):
    return page.locator("#map").evaluate("canvas => canvas.toDataURL()")


def test_a_click_shows_the_flow_of_that_direction_and_period(visit, assigned):
    page = visit(assigned)
    click_map(page, below=5)
    assert page.locator("#map-link strong").inner_text() == HOSTILE[0]
    assert figures(page)["Flow, car equivalents"] == ["800"]
    assert figures(page)[f"{EAST}, vehicles"] == ["50"]
    capacity = ("Capacity as given", "Capacity in the period", "Flow over capacity")
    assert [figures(page)[label] for label in capacity] == [["500"], ["1,000"], ["0.8"]]
    page.select_option("#map-period", "pm")
    assert figures(page)["Flow, car equivalents"] == ["310"]
    page.select_option("#map-period", "am")
    click_map(page, below=-5)
    assert page.locator("#map-link strong").inner_text() == HOSTILE[1]
    assert figures(page)["Flow, car equivalents"] == ["123"]
    click_map(page, below=80)
    assert page.locator("#map-link").is_hidden()


def test_layers_and_classes_switch(visit, assigned):
    page, seen = visit(assigned), set()
    for layer, legend in [("Delay", "Delay"), ("Value of capacity", "Vehicle-"), ("Flow", "Flow")]:
        page.select_option("#map-layer", layer)
        assert page.locator("#map-legend strong").inner_text().startswith(legend)
        seen.add(drawing(page))
    page.select_option("#map-class", index=2)
    assert page.locator("#map-legend strong").inner_text() == f"Flow: {EAST}"
    assert len(seen | {drawing(page)}) == 4


def pixels_for_a_metre(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done, 250)))")
    length, unit = page.locator("#map-ruler").inner_text().split()
    metres = float(length) * {"km": 1000, "m": 1}[unit]
    return page.locator("#map-ruler").bounding_box()["width"] / metres


def test_the_map_zooms_and_pans_and_its_scale_bar_follows(visit, assigned):
    page = visit(assigned)

    whole = pixels_for_a_metre(page)
    assert 2160 * whole == pytest.approx(page.locator("#map").bounding_box()["height"], rel=0.02)
    page.click("#map-in")
    assert pixels_for_a_metre(page) == pytest.approx(1.6 * whole, rel=0.02)
    page.locator("#map").hover()
    box = page.locator("#map").bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2 + 100)
    page.mouse.up()
    pixels_for_a_metre(page)
    click_map(page, below=105)
    assert figures(page)["Flow, car equivalents"] == ["800"]


def test_the_scale_bar_is_the_same_in_degrees_as_in_metres(visit, tmp_path):
    """At 60 degrees north, a degree of longitude is half as long as one of latitude."""
    scales = []
    for crs, start, end in [
        ("EPSG:4326", (10, 59.99), (10.04, 60.01)),
        ("EPSG:32632", (500_000, 6_650_000), (502_224, 6_652_224)),
    ]:
        link = {"from": [1], "to": [2], "capacity": 500, "time": 4}
        network = rw.Network(link, coordinates={1: start, 2: end}, crs=crs)
        trips = rw.Demand(origin=[1], destination=[2], volume=[400])
        rw.report.write_assignment(tmp_path, network, trips, rw.assign(network, trips))
        scales.append(pixels_for_a_metre(visit(tmp_path)))
    assert scales[0] == pytest.approx(scales[1], rel=0.02)


def test_a_project_leads_to_its_place_at_each_stage(visit, staged):
    page = visit(staged)
    page.locator("header a[data-place]").filter(has_text=EAST).click()
    assert f"B {EAST} (2034)" in page.locator("#map-link").inner_text()
    assert figures(page)["Time or cost"] == ["30", "21"]
    page.select_option("#map-stage", index=0)
    assert figures(page)["Time or cost"] == ["30", "30"]
    page.get_by_role("link", name="Dear").first.click()
    assert "Dear (not chosen)" in page.locator("#map-link").inner_text()
    assert "Out. It would lose" in page.locator("#map-link").inner_text()
    assert figures(page)["Cost, $"] == ["51,000"]


def test_tables_sort_and_names_stay_text(visit, staged):
    page = visit(staged)
    assert page.title().startswith(WEST)
    assert page.locator("script").count() == 1
    table = page.locator("section", has_text="Click a heading to sort").locator("table").first
    by_cost = ["Dear", WEST, EAST, "Modest", "Idle"]
    for order in (by_cost, by_cost[::-1]):
        table.get_by_role("button", name="Cost, $").click()
        assert table.locator("a").all_inner_texts() == order


@pytest.mark.parametrize("how", ["print", "no scripts"])
def test_pictures_stand_in_for_the_map(visit, staged, how):
    page = visit(staged, scripts=how == "print")
    if how == "print":
        assert page.locator(".still").is_hidden()
        page.emulate_media(media="print")
    assert page.locator("#map").is_hidden()
    assert page.locator(".gallery img").count() == 2
    assert page.locator(".still img").count() >= 2
    for picture in page.locator("img").all():
        assert picture.is_visible()
        assert picture.evaluate("image => image.naturalWidth") > 100
