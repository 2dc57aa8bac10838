"""The corridor that a drawn line follows, if the match is good and has no rival."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...errors import InputError
from ...support.arrays import Flags, Floats
from .matching import LineMatcher, Match
from .road_map import RoadMap, Run, line_length

# Receives what a user should know of a choice that was made.
Tell = Callable[[str], None]

# In metres: how far off a line is usually drawn, and how far apart two carriageways usually are.
_DRAWN_OFF, _MEDIAN_STRIP = 25.0, 60.0
# In metres: a line that overshoots its road, or lies off it, by more gets a warning.
_OVERSHOOT, _OFFSET, _STRAY = 100.0, 45.0, 150.0
# The share of a line that may follow no link, and how much longer than the line its links may be.
_MOST_SKIPPED, _MOST_DETOUR, _MOST_WINDING = 0.15, 1.2, 1.6
# The share of a run that may head another way than its line: of several streets, and of one. Half
# of that gets a warning.
_MOST_ASKEW = (0.45, 0.8)
# Another run is a rival if it costs less than this more for each metre, in the matcher's costs.
_RIVAL_MARGIN = 0.15
# The share of a corridor in which a rival may differ without a word, and without an error.
_SLIGHT_RIVAL, _SERIOUS_RIVAL = 0.05, 0.25
# What a metre of way back costs on a street of another name, or a link of another type.
_UNLIKE = 1.5
# The share of a way back that may be on such a street, or on ramps.
_MOST_UNLIKE = 1 / 3
# A line means the road that runs against it if that costs so much less for each metre.
_AGAINST = 1.5


def runs_by_line(
    roads: RoadMap, line: Floats, usable: Flags, tell: Tell, *, two_way: bool
) -> list[Run]:
    """The run in the direction of the line, which is in metres; with `two_way` also that back."""
    (matcher, match), is_against = _matched(roads, line, usable), False
    if match is None:
        raise InputError(f"no link lies near the line{_nearest_node(roads, line)}")
    if roads.is_one_way[matcher.links].any():
        # The line may have been drawn on a one-way street or a carriageway, against its traffic.
        opposite, against = _matched(roads, line[::-1], usable)
        if against and against.cost < match.cost and not _fault(roads, against, line):
            if two_way:
                matcher, match, is_against = opposite, against, True
            elif (
                _fault(roads, match, line) or match.cost - against.cost > _AGAINST * matcher.length
            ):
                raise InputError(
                    f"the line follows {roads.describe_run(against.run)}, but is drawn against its "
                    "traffic. Reverse the line, or draw it on the road that runs its way"
                )
    if fault := _fault(roads, match, line):
        raise InputError(
            f"the line follows no run of links: {fault}. The best match is "
            f"{roads.describe_run(match.run)}. Draw it nearer to the road, or give along, from "
            "and to. A new road needs the action add"
        )
    _check_rivals(roads, matcher, match, tell)
    _tell_of_misfits(roads, match, matcher.length, tell)
    if not two_way:
        return [match.run]
    runs = [match.run, way_back(roads, match.run, usable, tell)]
    return runs[::-1] if is_against else runs


def _matched(roads: RoadMap, line: Floats, usable: Flags) -> tuple[LineMatcher, Match | None]:
    """A wider search is kept only if it finds one street that follows the whole line."""
    matcher = LineMatcher(roads, line, usable, _DRAWN_OFF)
    match = matcher.best()
    if match and match.skipped > _OVERSHOOT:
        wide = LineMatcher(roads, line, usable, _DRAWN_OFF, wide=True)
        other = wide.best()
        if other and other.skipped <= _OVERSHOOT and _is_one_street(roads, other.run):
            return wide, other
    return matcher, match


def _is_one_street(roads: RoadMap, run: Run) -> bool:
    names = set(roads.network.name[run].tolist())
    return len(names) == 1 and "" not in names


def way_back(roads: RoadMap, run: Run, usable: Flags, tell: Tell) -> Run:
    """Over the same nodes or, where the road is divided, on the other carriageway."""
    if back := roads.opposites(run):
        return back
    line, nearest = np.vstack([roads.lines[link] for link in run])[::-1], ""
    if np.isfinite(line).all():
        is_other_road = ~np.isin(roads.road_names, roads.road_names[run])
        is_unlike = is_other_road | (roads.is_ramp & ~roads.is_ramp[run].any())
        is_other_type = ~np.isin(roads.network.link_type, roads.network.link_type[run])
        # Of the two-way links nearby, only those that continue this road can be its way back.
        is_near_run = np.isin(roads.tail, roads.head[run]) | np.isin(roads.head, roads.tail[run])
        usable = usable & ~np.isin(np.arange(len(usable)), run)
        usable &= roads.is_one_way | (~is_unlike & (is_near_run | (roads.road_names != "")))
        matcher = LineMatcher(roads, line, usable, _MEDIAN_STRIP)
        match = matcher.best(_UNLIKE * (is_unlike + is_other_type / 3))
        if match and not _fault(roads, match, line):
            metres, taken = roads.metres[match.run], roads.describe_run(match.run)
            unlike_share = metres[is_unlike[match.run]].sum() / metres.sum()
            is_uneven = abs(metres.sum() - matcher.length) > max(_OVERSHOOT, 0.1 * matcher.length)
            if unlike_share <= _MOST_UNLIKE:
                if unlike_share > _SLIGHT_RIVAL or is_uneven:
                    tell(
                        f"the way back is taken to be {taken}. It is {metres.sum():,.0f} m long, "
                        f"and the way there {matcher.length:,.0f} m"
                    )
                return match.run
            nearest = f" The nearest is {taken}."
    lone = next(link for link in run if not roads.opposites([link]))
    raise InputError(
        f"the row is two-way, but its road has no single way back beside "
        f"{roads.network.describe_link(lone)}.{nearest} For a one-way street leave two_way empty; "
        "otherwise give each direction a row"
    )


def _fault(roads: RoadMap, match: Match, line: Floats) -> str:
    """Why the match cannot be what the line means; empty if it can."""
    length, run = line_length(line), match.run
    if match.skipped > min(max(_OVERSHOOT, _MOST_SKIPPED * length), length / 2):
        return f"{match.skipped:,.0f} m of its {length:,.0f} m have no link beside them"
    if match.askew > _MOST_ASKEW[_is_one_street(roads, run)]:
        return "the links near it head another way"
    # One street may wind, but a staircase of several streets is no match for a straight line.
    most = (
        _MOST_WINDING if _is_one_street(roads, run) else _MOST_DETOUR
    ) * length + 2 * match.excess
    if roads.metres[run].sum() > most + _DRAWN_OFF:
        return f"it is {length:,.0f} m long, and the links near it {roads.metres[run].sum():,.0f} m"
    return ""


def _check_rivals(roads: RoadMap, matcher: LineMatcher, match: Match, tell: Tell) -> None:
    surcharge = np.zeros(roads.network.num_links)
    surcharge[match.run] = _RIVAL_MARGIN
    rival = matcher.best(surcharge)
    avoided = [link for link in match.run if rival and link not in rival.run]
    taken = [link for link in rival.run if link not in match.run] if rival else []
    if not (avoided and taken):
        return
    share = min(roads.metres[avoided].sum(), roads.metres[taken].sum()) / matcher.length
    one, other = (f"{roads.describe_run(run)} ({_ids(roads, run)})" for run in (avoided, taken))
    if share > _SERIOUS_RIVAL:
        raise InputError(
            f"the line could follow {one}, or {other}. Draw it nearer to one of them, or name "
            "the street under along"
        )
    if share > _SLIGHT_RIVAL:
        tell(f"the line is taken to follow {one}, though {other} fits nearly as well")


def _tell_of_misfits(roads: RoadMap, match: Match, length: float, tell: Tell) -> None:
    taken = f"the line is taken to follow {roads.describe_run(match.run)}"
    near_enough = min(_OVERSHOOT, max(_OFFSET, length / 8))
    most_stray = _STRAY * (3 if _is_one_street(roads, match.run) else 1)
    if match.offset > _OFFSET or match.stray > most_stray:
        tell(f"{taken}, though it lies up to {match.stray:,.0f} m away")
    elif match.end_gap > near_enough:
        tell(f"{taken}, though it ends {match.end_gap:,.0f} m away")
    elif match.askew > _MOST_ASKEW[_is_one_street(roads, match.run)] / 2:
        tell(f"{taken}, though {100 * match.askew:.0f} % of that head another way")
    elif match.excess > max(near_enough, 0.1 * length):
        tell(
            f"{taken}. It ends {match.excess:,.0f} m from a node, and links are not cut, so "
            f"{roads.metres[match.run].sum():,.0f} m are changed for a line of {length:,.0f} m"
        )


def _ids(roads: RoadMap, run: Run) -> str:
    ids = roads.network.link_ids[run]
    return f"link {ids[0]}" if len(run) == 1 else f"links {ids[0]} to {ids[-1]}"


def _nearest_node(roads: RoadMap, line: Floats) -> str:
    distances = np.hypot(*(roads.points - line[0]).T)
    node = int(np.nanargmin(distances))
    return f". Its start is {distances[node]:,.0f} m from {roads.describe_node(node)}"
