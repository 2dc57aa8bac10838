"""GMNS and TAPLite folders by their own rules. The TAPLite totals are those of its kernel."""

import shutil
from pathlib import Path

import pytest

import roadwright as rw

FOLDERS = Path(__file__).parent / "misreads"
CONIC, ORDER, USES = "taplite-conic-columns", "taplite-node-order", "taplite-allowed-substring"
GROUPS, CENTS = "gmns-movement-use-group", "gmns-currency-cents"
HOURS = "taplite-unmarked-settings"
AS_BPR, OPEN = ("1,1,4,", "1,0,,"), ("hov2;hov3", "")
MODES = "mode_type,vot,demand_file,dedicated_shortest_path\nhov2,9,demand.csv,1\ntrk,9,demand.csv,0"


@pytest.fixture
def folder(tmp_path):
    """A folder of misreads/, with some files written anew, or edited by pairs of old and new."""

    def edited(name, edits):
        net = shutil.copytree(FOLDERS / name / "net", tmp_path / "net")
        for stem, edit in edits.items():
            path = net / (f"{stem}.toml" if stem == "model" else f"{stem}.csv")
            text = edit if isinstance(edit, str) else path.read_text("utf-8")
            for at in () if isinstance(edit, str) else range(0, len(edit), 2):
                assert edit[at] in text
                text = text.replace(*edit[at : at + 2])
            path.write_text(text, "utf-8")
        return net

    return edited


@pytest.mark.parametrize(
    ("name", "edits", "total"),
    [
        (CONIC, {"link": ("conic_a", "vdf_A", "1,1,4,", "1,0,0.5,")}, 75_281.3),
        (CONIC, {"link": ("conic_b", "vdf_A", ",4,\n", ",4,0.5\n")}, 154_462.2),
        (CONIC, {"link": (",4,\n", ",4,1.5\n")}, 150_000),
        (CONIC, {"link": ("0.15,4,1,1,4,", "5,1.2,1,1,0,0")}, 182_192.5),
        (CONIC, {"link": ("0.15,4,1,1,4,", "5,1.2,1,1,,1.5")}, 177_464.3),
        (CONIC, {"link": ("1,1,4,", "1,0,4,")}, 52_781.3),
        (ORDER, {"settings": (",-1,", ",3,")}, 1200.02),
        (ORDER, {"settings": (",-1,", ",5,")}, 400.006),
        (ORDER, {"node": ("5,5,", "5,3,")}, 1200.02),
        (HOURS, {"settings": ("demand_period_starting_hours,", "", "7,10,", "10,")}, 10_350),
        (GROUPS, {"use_group": "use_group,uses\nmotorized,light ones\nlight ones,car"}, 200.003),
        (GROUPS, {"movement": ("thru,motorized", "thru,bus")}, 1540.02),
        (CENTS, {"config": ("US cents", "US dollars")}, 1540.02),
        (CENTS, {"model": ('"USD"', '"$"')}, 200.003),
    ],
)
def test_the_flows_are_those_of_its_rules(folder, name, edits, total):
    result = rw.assign(rw.read_model(folder(name, edits)))
    assert result.total_travel_time == pytest.approx(total, rel=2e-5)


@pytest.mark.parametrize(
    ("name", "edits", "difference"),
    [
        (CONIC, {"link": ("0.15,4,1,1,4,", "5,,1,1,,")}, "vdf_beta.*4 in TAPLite"),
        (CONIC, {"link": ("conic_a", "background_volume", "1,1,4,", "1,0,9,")}, "background"),
        (CONIC, {"link": ("10000,1,", "10000,1.5,", *AS_BPR)}, "part of a lane"),
        (CONIC, {"link": ("conic_b", "directed", ",4,\n", ",4,false\n")}, "runs back too"),
        (CONIC, {"config": "long_length\nfoot"}, "reads them as metres"),
        (ORDER, {"settings": (",-1,", ",99,")}, "no node 99"),
        (ORDER, {"settings": "[assignment],mode\n,ue\n"}, "settings.csv is not applied"),
        (USES, {"link": ("hov2;hov3", "HOV")}, "'HOV' under allowed_use allows hov here"),
        (USES, {"link": ("allowed_use", "allowed_uses", "hov2;hov3", "trk")}, "keeps hov out"),
        (USES, {"link": ("allowed_use", "toll_hov", "hov2;hov3", "5")}, "reads only toll and"),
        (USES, {"link": ("1,1,3,1000,1,1000,60", "1,1,3,1000,1,1000,0", *OPEN)}, "closes a link"),
        (USES, {"mode_type": MODES}, "takes the first mode's"),
        (USES, {"demand": ("1,2,100", "1,2,100\n1,2,50")}, "takes only the last"),
        (GROUPS, {"movement": ("thru,motorized", "thru,motors")}, "movement.csv: .* names motors"),
        (CENTS, {"model": ('"USD"', '"EUR"')}, "config.csv.*'US cents'.*'EUR'"),
        (CENTS, {"model": ('currency="USD"', "")}, "config.csv.*'US cents'"),
    ],
)
def test_a_warning_names_the_difference(folder, name, edits, difference):
    with pytest.warns(rw.InputWarning, match=difference) as caught:
        rw.read_model(folder(name, edits))
    assert len(caught) == 1


def test_a_class_may_have_the_name_of_a_group(folder):
    model = '[network]\nlinks="link.csv"\n[classes.truck]\n[[demand]]\nfile="demand.csv"\n'
    groups = "use_group,uses\nmotorized,car;truck\ntruck,hgv;lgv\n"
    read = rw.read_model(folder(GROUPS, {"model": model, "use_group": groups}))
    assert rw.assign(read).flow.tolist() == [100, 100, 0, 0]


@pytest.mark.parametrize(("flag", "minutes"), [(0, 4), (1, 10)])
def test_a_flag_bans_the_u_turn_round_a_banned_turn(folder, flag, minutes):
    rows = ["1,1,3,1,0", "2,1,2,10,0", "3,3,2,1,0", f"4,3,4,1,{flag}", "5,4,3,1,0"]
    links = "link_id,from_node_id,to_node_id,vdf_fftt,non_uturn_flag,lanes,capacity\n"
    links += "".join(f"{row},1,100000\n" for row in rows)
    movements = "mvmt_id,node_id,ib_link_id,ob_link_id,penalty\n1,3,1,3,10\n"
    result = rw.assign(rw.read_model(folder(USES, {"link": links, "movement": movements})))
    assert result.total_travel_time == pytest.approx(100 * minutes)


def test_a_linear_term_is_written_and_read_back(folder, tmp_path):
    model = rw.read_model(folder(CONIC, {"link": ("conic_a", "vdf_A", "1,1,4,", "1,0,0.5,")}))
    rw.write_gmns(tmp_path / "copy", model)
    assert rw.read_model(tmp_path / "copy").network.linear_term.tolist() == [0.5, 0.5]
    with pytest.warns(rw.InputWarning, match="linear terms"):
        rw.write_tntp(tmp_path / "tntp", model.network)


@pytest.mark.parametrize(("listed", "minutes"), [("", 10), ("3,4,3,2\n", 6)])
def test_the_flag_holds_beside_the_users_turns_unless_they_list_the_u_turn(save, listed, minutes):
    rows = ["1,3,1,0", "1,2,10,0", "3,2,1,0", "3,4,1,1", "4,3,1,0"]
    links = "from,to,time,non_uturn_flag,capacity\n" + "".join(f"{r},100000\n" for r in rows)
    turns = save(f"from,via,to,penalty\n1,3,2,banned\n{listed}", "turns.csv")
    network = rw.read_network(save(links), turns=turns, u_turns=True)
    result = rw.assign(network, rw.Demand(origin=[1], destination=[2], volume=[1]))
    assert result.total_travel_time == pytest.approx(minutes)
