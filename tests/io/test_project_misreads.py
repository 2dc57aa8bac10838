"""A project does all that its rows mean, and what it must leave out is named in a warning."""

import re
import shutil
from pathlib import Path

import pytest

FOLDERS = Path(__file__).parent / "misreads"
TABLES = "projects links.csv trips.csv --projects projects.csv --budget"
MODEL, PROGRAMME = "projects model.toml --budget 100%", "programme model.toml"
PER_LANE = f"{TABLES} 1 --capacity-per-lane"

# The folder, the command, the objective or net present value, and the one warning if there is any.
AS_GIVEN = [
    ("project-length-no-time", f"{TABLES} 10 KM", 500, None),
    ("link-type-change-ignored", MODEL, 9_236_178, None),
    ("split-loses-delay-curve", MODEL, 7_444_936, None),
    ("split-loses-turn-ban", MODEL, 4_000_060, "Split .*ban on the turn from 1 by 2 to 3"),
    ("added-link-zero-length", PROGRAMME, 5_686_955, "Bypass .* no length"),
    ("phases-on-one-link", PROGRAMME, 87_521_529, None),
    ("project-use-unknown", PROGRAMME, 0, "names hov, which is no class"),
    ("project-capacity-cuts-period", PROGRAMME, 0, "period md from 12000 to 6000"),
    ("project-toll-keeps-class-toll", PROGRAMME, 7499, "leaves toll_truck"),
    ("reversible-lane-project", PROGRAMME, 343_203, None),
    ("add-existing-link", f"{TABLES} 5", 20_592.6, r"beside link 1 \(1 to 2\), which exists"),
    ("added-link-too-short", PROGRAMME, 6783.33, "Ramp .* 0.6 km.* 336 km apart"),
    ("lanes-of-both-ways", PER_LANE, 15_140.6, "lanes counts one direction"),
]
SPLIT = "action,from,via,to,capacity,time,length\nA,1e6,close,1,,2,,,\n" + "".join(
    f"A,,{row}\n" for row in ("add,1,,9,9999,1,0.5", "add,9,,2,9999,1,0.5", "close,9,2,3,,,")
)
# As above, with other projects: the columns after `project` and `cost`, and the rows.
REWRITTEN = [
    ("split-loses-turn-ban", MODEL, SPLIT, 12_000_180, None),
    (
        "project-use-unknown",
        PROGRAMME,
        "action,from,to,capacity,time,length,allowed_uses\nA,1000,add,1,2,1500,10,5,hov2;hov3",
        7_566_440,
        None,
    ),
    (
        "project-capacity-cuts-period",
        PROGRAMME,
        "action,from,to,capacity_multiplier\nA,1,change,1,2,1.5",
        72_845_232,
        None,
    ),
    (
        "project-toll-keeps-class-toll",
        PROGRAMME,
        "action,link,toll,toll_truck\nA,1,change,bridge,0,0",
        37_499,
        None,
    ),
    ("add-existing-link", f"{TABLES} 5", "action,link,capacity\nA,1,change,1,2000", 23_000, None),
    (
        "add-existing-link",
        f"{TABLES} 5",
        "action,link,length\nA,1,change,1,4",
        68_000,
        "its time was given and not derived",
    ),
    (
        "add-existing-link",
        f"{TABLES} 5",
        "action,link,link_type\nA,1,change,1,freeway",
        68_000,
        "without a lookup",
    ),
    (
        "add-existing-link",
        f"{TABLES} 5 KM",
        "action,link,free_speed\nA,1,change,1,60",
        34_000,
        None,
    ),
    (
        "link-type-change-ignored",
        MODEL,
        "action,link,link_type\nA,1,change,1,freway",
        21_062_120,
        "types.csv has no row for 'freway'",
    ),
    (
        "split-loses-delay-curve",
        MODEL,
        "action,from,to,capacity,time,length\nA,1,add,2,1,900,3,2",
        7_444_936,
        "no link_type to look up in types.csv, so the new link has the default alpha, beta",
    ),
    (
        "lanes-of-both-ways",
        PER_LANE,
        "action,from,to,lanes_added\nA,1,change,3,1,-2",
        51_000,
        "takes more lanes from .* than the 1 that it has",
    ),
]


def check(result, value, warning):
    found = result.data.get("net_present_value", result.data["objective"])
    assert found == pytest.approx(value, rel=5e-6)
    assert len(result.warnings) == bool(warning), result.warnings
    assert not warning or re.search(warning, result.warnings[0])


@pytest.mark.parametrize(("folder", "command", "value", "warning"), AS_GIVEN)
def test_as_given(run, folder, command, value, warning):
    check(run(f"{command} --json", FOLDERS / folder), value, warning)


@pytest.mark.parametrize(("folder", "command", "projects", "value", "warning"), REWRITTEN)
def test_with_other_projects(run, tmp_path, folder, command, projects, value, warning):
    shutil.copytree(FOLDERS / folder, tmp_path, dirs_exist_ok=True)
    (tmp_path / "projects.csv").write_text(f"project,cost,{projects}\n")
    check(run(f"{command} --json"), value, warning)
