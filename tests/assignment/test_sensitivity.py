import numpy as np
import pytest

import roadwright as rw
from models import CURVES, town
from networks import braess, grid, linear_network, trips

TIGHT = 1e-13


def plain():
    network, demand = grid(5)
    return rw.Model(network.replace(toll_factor=0.5, toll=0.1), demand), {}


def tabled():
    network, demand = grid(4)
    function = np.where(np.arange(network.num_links) % 2, "steepening", "flattening")
    changes = {"curves": CURVES, "delay_function": function, "toll_factor": 2, "toll": 0.1}
    return rw.Model(network.replace(**changes, preload=0.2 * network.capacity), demand), {}


def with_classes(**changes):
    model = town()
    network = model.network.replace(toll=model.network.toll + 0.01)
    classes = {name: model.classes[name] for name in model.classes} | changes
    return model.replace(network=network, classes=classes), {"period": "pm"}


def all_paying_apart():
    return with_classes(van=rw.VehicleClass(value_of_time=23, pce=1.5))


def slopes_on_each_side(model, scenario, column, link):
    values = getattr(model.network, column)
    step = 1e-5 * max(values[link], 1)

    def total(change):
        changed = values + change * (np.arange(len(values)) == link)
        network = model.network.replace(**{column: changed})
        return rw.assign(model.replace(network=network), gap=TIGHT, **scenario).total_travel_time

    return np.diff([total(-step), total(0), total(step)]) / step


@pytest.mark.parametrize("column", ["capacity", "free_flow_time", "toll"])
@pytest.mark.parametrize("make", [plain, tabled, all_paying_apart, with_classes])
def test_derivatives_equal_central_differences(make, column):
    model, scenario = make()
    values = getattr(rw.assign(model, gap=TIGHT, **scenario).sensitivity(), column)
    largest = np.argsort(-np.abs(values))[:12:2]
    slopes = np.sort([slopes_on_each_side(model, scenario, column, link) for link in largest])
    assert np.abs(slopes).min() > 0
    is_smooth = np.isclose(*slopes.T, rtol=0.01, atol=0)
    # Cars and vans pay the same. Between equally dear ways, cars take whichever becomes dearer.
    kinks = 3 if (make, column) == (with_classes, "toll") else 1
    assert is_smooth.sum() >= len(largest) - kinks
    assert values[largest[is_smooth]] == pytest.approx(slopes[is_smooth].mean(axis=1), rel=0.01)
    for link, (least, most) in zip(largest[~is_smooth], slopes[~is_smooth], strict=True):
        assert least <= values[link] <= most


def test_a_better_shortcut_does_harm_on_braess_network():
    network, demand, shortcut = braess()
    before = rw.assign(network, demand, gap=TIGHT).sensitivity()
    assert (before.capacity < 0).all()
    built = rw.ProjectSelection(network, demand, [shortcut], budget=1).designed_network([1])
    after = rw.assign(built, demand, gap=TIGHT).sensitivity()
    # A minute more on the shortcut takes 2/13 of a trip off it, and 9/13 of a minute off all six.
    # Its free-flow time also scales its delay, which is a fifth of it.
    assert after.free_flow_time[4] == pytest.approx(-6 * 9 / 13 * 1.2)
    assert after.capacity[4] > 0


def test_an_unused_link_has_no_value():
    network = linear_network((1, 2, 1, 1), (1, 2, 50, 1))
    values = rw.assign(network, trips((1, 2, 3))).sensitivity()
    assert values.capacity.tolist() == pytest.approx([-9, 0])
    assert values.free_flow_time.tolist() == pytest.approx([12, 0])


def test_it_is_the_same_on_any_number_of_threads():
    one, two = (rw.assign(*grid(12), threads=count).sensitivity() for count in (1, 2))
    assert np.array_equal(one.capacity, two.capacity)


@pytest.mark.parametrize(
    ("options", "cause"), [({"objective": "system"}, "system"), ({"algorithm": "bfw"}, "paths")]
)
def test_other_assignments_have_none(options, cause):
    with pytest.raises(rw.InputError, match=cause):
        rw.assign(*grid(3), **options).sensitivity()
