"""Columns that a reader looks for, and the names they go by in people's files."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property, lru_cache


@lru_cache(maxsize=10_000)
def keyword(text: str) -> str:
    """A heading or keyword without case, spacing, punctuation or a unit in brackets."""
    text = unicodedata.normalize("NFKC", text).casefold()
    return re.sub(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]", "", text)


def words_in(name: str) -> list[str]:
    """The words of a name such as `HOV2_amPeak2030`, in lower case: hov2, am, peak and 2030."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    return re.findall(r"[^\W\d_]+\d(?!\d)|[^\W\d_]+|\d+", spaced)


class CutHeading(str):
    """A heading of a DBF file that has all of its ten characters, and so may have had more."""


@dataclass(frozen=True)
class Column:
    """A column by its name and its synonyms, which are separated by spaces.

    Args:
        numeric: Such columns of a table settle one another's decimal mark.
        any_of: Where several of its synonyms are filled, the first one listed serves.
        advice: The end of the error, if it is required and missing.
    """

    name: str
    synonyms: str = ""
    _: KW_ONLY
    required: bool = True
    numeric: bool = False
    any_of: bool = False
    advice: str = ""

    @cached_property
    def keywords(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(keyword, (self.name, *self.synonyms.split()))))

    def endings(self, start: str) -> list[str]:
        """What follows `start` in those of its names that begin so, and are longer."""
        names = f"{self.name} {self.synonyms}".lower().split()
        start = start.lower().replace(" ", "_")
        return [name[len(start) :] for name in names if name.startswith(start) and name != start]

    def optional(self) -> Column:
        return replace(self, required=False)

    def by_direction(self) -> tuple[Column, Column]:
        """This column, also with AB before or after; and that of the way back, with BA."""
        names = (self.name, *self.synonyms.split())
        forth = " ".join(f"{name}_ab ab_{name}" for name in names)
        back = " ".join(f"{n}_ba ba_{n} reverse_{n} {n}_reverse back_{n}" for n in names)
        return (
            replace(self, synonyms=f"{self.synonyms} {forth}"),
            replace(self, name=f"{self.name}_ba", synonyms=back, required=False),
        )


def number(name: str, synonyms: str = "") -> Column:
    """A numeric column that may be left out."""
    return Column(name, synonyms, required=False, numeric=True)


def text(name: str, synonyms: str = "", *, any_of: bool = False) -> Column:
    """A column of text or ids that may be left out."""
    return Column(name, synonyms, required=False, any_of=any_of)


FROM = Column(
    "from",
    "from_node from_node_id from_id a_node a node_a init_node tail tail_node source start_node u",
)
TO = Column(
    "to", "to_node to_node_id to_id b_node node_b term_node head head_node target end_node v"
)
LINK = text("link", "link_id link_ids")
CAPACITY = Column("capacity", "cap", numeric=True)
FREE_FLOW_TIME = Column(
    "free_flow_time",
    "fft fftt t0 ff_time ftime free_time free_flow_travel_time time travel_time",
    numeric=True,
)
B = number("b", "alpha bpr_alpha bpr_b vdf_alpha vdf_alpha1")
POWER = number("power", "beta bpr_beta bpr_power vdf_beta vdf_beta1")
LENGTH = number("length", "distance dist len")
TOLL = number("toll", "vdf_toll")
PARAMETERS = (CAPACITY, FREE_FLOW_TIME, B, POWER, LENGTH, TOLL)
LANES = number("lanes", "num_lanes number_of_lanes nlanes")
PRELOAD = number("preload", "background_volume")
DELAY_FUNCTION = text("delay_function", "vdf")
USES = text("allowed_uses", "allowed_use")
MODES = text("modes")

DIRECTIONS = (
    text("directed", "is_directed"),
    text("one_way", "is_one_way"),
    text("two_way", "is_two_way bidirectional bidir undirected both_ways both_directions"),
    text("direction", "dir"),
)

ORIGIN = Column(
    "origin",
    "o orig o_zone o_zone_id origin_zone origin_id orig_taz o_taz from_zone o_node_id "
    "from from_node from_node_id source",
)
DESTINATION = Column(
    "destination",
    "d dest d_zone d_zone_id destination_zone destination_id dest_taz d_taz to_zone d_node_id "
    "to to_node to_node_id target",
)
VOLUME = Column("volume", "trips demand flow total vehicles od_flow value", numeric=True)

NODE = Column("node", "node_id id n osmid", any_of=True)
X = Column("x", "x_coord lon long lng longitude easting", numeric=True, any_of=True)
Y = Column("y", "y_coord lat latitude northing", numeric=True, any_of=True)
GEOMETRY = text("geometry", "wkt geom the_geom", any_of=True)
