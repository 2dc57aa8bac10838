import pytest

from roadwright import InputError, LinkChange, Project
from roadwright.io import read_projects

HEADER = "project,cost,action,from,to,link,capacity,free_flow_time,group,requires\n"


def test_rows_gather_into_projects(save):
    path = save(
        HEADER + "A,,add,1,2,,900,3,g,\nB,5,change,,,7,1200,,g,\nA,10,close,2,x,,,,,\n"
        "C,0,close,3,4,,,,,A; B\n"
    )
    add = LinkChange("add", 1, 2, capacity=900, free_flow_time=3)
    assert read_projects(path) == [
        Project("A", 10, [add, LinkChange("close", 2, "x")], group="g"),
        Project("B", 5, [LinkChange("change", link=7, two_way=None, capacity=1200)], group="g"),
        Project("C", 0, [LinkChange("close", 3, 4)], requires=["A", "B"]),
    ]
    assert read_projects(path)[0].changes[1].source == f"{path}, line 4"


def test_a_required_name_may_hold_a_comma(save):
    text = HEADER + '"Bridge, north",1,close,1,2,,,,,\nRamp,1,close,2,1,,,,,"Bridge, north"\n'
    assert read_projects(save(text))[1].requires == ("Bridge, north",)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,1,close,1,2,,,,,\nA,2,close,2,1,,,,,", r"line 3, column 2 \(cost\): .* one cost"),
        ("A,,close,1,2,,,,,", "line 2, .*expected a cost"),
        ("A,-1,close,1,2,,,,,", r"line 2, column 2 \(cost\): .* 0 or more"),
        (",1,close,1,2,,,,,", "expected a project's name"),
        ("A,1,paint,1,2,,,,,", "expected add or change or close, found 'paint'"),
        ("A,1,add,1,2,,900,,,", "line 2: to add a link, give its free_flow_time"),
        ("A,1,close,1,2,,,,,Z", r"\(requires\): expected a project of this file, found 'Z'"),
    ],
)
def test_refusals(save, rows, message):
    with pytest.raises(InputError, match=message):
        read_projects(save(HEADER + rows))
