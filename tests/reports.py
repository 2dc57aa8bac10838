"""Reading a written report back."""

import base64
import csv
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

import roadwright as rw

HOSTILE = [
    "</script><script>alert(1)</script>",
    "<img src=x onerror=alert(2)>",
    "=1+1 {{ 7 * 7 }} ${alert(3)} 道路",
]


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def numbers(path, column):
    return pytest.approx([float(row[column] or "nan") for row in rows(path)], nan_ok=True)


class Page(HTMLParser):
    def __init__(self, folder, name="report.html"):
        super().__init__()
        self.tags, self.texts, self.plots, self.rows = [], [], [], []
        self.in_cell = False
        self.feed((folder / name).read_text(encoding="utf-8"))
        self.text = " ".join(self.texts).replace("\u00a0", " ")

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.in_cell |= tag == "td"
        if tag == "tr":
            self.rows.append([])
        for name, value in attributes:
            if name == "src":
                kind, data = value.split(",")
                assert kind == "data:image/svg+xml;base64"
                self.plots.append(texts_of(base64.b64decode(data)))
            elif name == "href":
                assert value.startswith(("#", "data:"))

    def handle_endtag(self, tag):
        self.in_cell &= tag != "td"

    def handle_data(self, data):
        if data.strip() and self.lasttag not in ("script", "style", "template"):
            self.texts.append(data)
            if self.in_cell:
                self.rows[-1].append(data.replace("\u00a0", " "))


def texts_of(svg):
    return [node.text for node in ElementTree.fromstring(svg).findall(".//{*}text")]


def read_back(folder):
    """The total travel time of the written network, as GMNS and as TNTP."""
    files = [("gmns", "gmns/demand.csv"), ("tntp/network_net.tntp", "tntp/network_trips.tntp")]
    return [
        rw.assign(rw.read_network(folder / net), rw.read_demand(folder / demand)).total_travel_time
        for net, demand in files
    ]
