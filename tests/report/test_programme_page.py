import roadwright as rw
from reports import HOSTILE, Page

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
