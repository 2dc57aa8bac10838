"""The page of `roadwright check --out`, on which a planner reviews how the projects are coded."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...model.projects import Project
from ...problems.projects.review import Review
from ...support.arrays import Floats, Indices
from ...support.atomic_files import write_text
from ...support.text import listing
from ...tables.writer import write_csv
from ..blocks import (
    Answer,
    Block,
    Column,
    Fact,
    Facts,
    Items,
    Note,
    Section,
    Table,
    measured,
    numbers,
    words,
)
from ..export.folder import NAMES, Folder
from ..map import stills
from ..map.atlas import Atlas, View, letter
from ..map.layout import Layout
from ..map.themes import QUIET, MapTheme, Scale
from ..page import page
from ..quantities import Measure, counted, names, rounded

_KINDS = {"unchanged": QUIET, "changed": "#2f7fc1", "added": "#35b779", "closed": "#67001f"}
_KINDS["shared by projects"] = "#e97612"
_CODING = MapTheme(
    "Projects",
    "What the projects do",
    Scale([step + 0.5 for step in range(len(_KINDS) - 1)], [*_KINDS.values()], [*_KINDS]),
    "kind",
    reach=1.0,
)
_MOST_LETTERED, _MOST_CLOSE_UPS, _MOST_OVERLAPS = 78, 48, 500


def write_review(
    folder: Path, review: Review, findings: Sequence[str], inputs: Sequence[Path]
) -> list[Path]:
    """Writes report.html and project_links.csv."""
    if any((folder / name).exists() for name in NAMES if name != "report.html"):
        raise InputError(
            f"{folder} holds the results of a run, which this page would replace: choose another "
            "folder"
        )
    out = Folder(folder, inputs, ["project_links.csv"])
    with out.drafting() as draft, draft.adding() as scratch:
        write_csv(scratch / "project_links.csv", review.link_columns())
        write_text(scratch / "report.html", CodingPage(review, findings, inputs).text())
    return out.written


class CodingPage:
    """`findings` are all that `check` has to say. Those that name a project stand beside it."""

    def __init__(self, review: Review, findings: Sequence[str], inputs: Sequence[Path]) -> None:
        self.inputs = sorted(inputs, key=lambda path: -len(str(path)))
        self.review, self.model, self.projects = review, review.model, review.projects
        self.money = Measure.money(self.model.units.currency)
        self.unit = self.model.units.length or ""
        self.lane_unit = f"lane-{self.unit or 'length'}"
        self.unit, self.lane_units = (_plural(unit) for unit in (self.unit, self.lane_unit))
        self.flags: dict[int, list[str]] = {at: [text] for at, text in review.refusals.items()}
        self.other_findings = []
        for finding in (text for text in findings if text not in review.refusals.values()):
            named = dict.fromkeys([*review.named_in(finding)[:1], *self._listed_in(finding)])
            for project in named:
                self.flags.setdefault(project, []).append(finding)
            if not named:
                self.other_findings.append(finding)
        self.links = [review.link[rows] for rows in review.rows_of]
        self.lengths = np.array(
            [review.road_length(review.link[rows], review.length[rows]) for rows in review.rows_of]
        )
        is_lettered = len(self.projects) <= _MOST_LETTERED
        self.letters = [letter(at) * is_lettered for at in range(len(self.projects))]
        self.atlas = self._atlas()
        self.places = [
            self.atlas.place(project.name, self._shown_links(at), self.letters[at])
            for at, project in enumerate(self.projects)
        ]

    def _listed_in(self, finding: str) -> Iterator[int]:
        """The projects that a finding lists by their bare names, as in `no stage can pay for A`."""
        for at, name in enumerate(project.name for project in self.projects):
            if name in finding and any(map(str.isalpha, name)):
                listed = rf"(^|for |, |and ){re.escape(name)}($|[,.] | can | and )"
                yield from [at] * bool(re.search(listed, finding))

    def _without_folders(self, finding: str) -> str:
        """The page is passed on to others, to whom the folders mean nothing."""
        for path in self.inputs:
            finding = finding.replace(str(path), path.name)
        return finding

    def text(self) -> str:
        sections = [self._flags(), self._map(), self._table(), self._overlaps(), self._rules()]
        others = [Note(self._without_folders(text)) for text in self.other_findings]
        sections += [self._close_ups(), Section("The rest of the model", others)]
        title = ": ".join(filter(None, (self.model.title, "The projects as coded")))
        return page(title, self._answer(), sections, self.atlas)

    def _shown_links(self, project: int) -> Indices:
        """Its links, or failing those the ones of its turns and its works."""
        review = self.review
        turns = [
            link for t in review.layout.turn_touches if t.project == project for link in t.links
        ]
        others = np.array([*turns, *review.works.get(project, ())], dtype=np.intp)
        return self.links[project] if len(self.links[project]) else np.unique(others)

    def _atlas(self) -> Atlas:
        review, full = self.review, self.review.layout.full
        is_there = np.isfinite(full.free_flow_time)
        is_there[review.link] = True
        kind = np.where(is_there, 0.0, np.nan)
        for project in range(len(self.projects)):
            kind[self._shown_links(project)] = 1
        for row, link in enumerate(review.link.tolist()):
            actions = review.actions(row)
            kind[link] = max(kind[link], 3 if "close" in actions else 2 if "add" in actions else 1)
        kind[np.bincount(review.link, minlength=full.num_links) > 1] = 4
        today = np.where(np.arange(full.num_links) < self.model.network.num_links, 1.0, np.nan)
        # The map's script takes a link with a flow to be open, and marks it if it is one-way.
        columns = {"kind": kind, "flow": kind * 0}
        figures = {"length": ", ".join(filter(None, ("Length today", self.unit)))}
        figures |= {"lanes": "Lanes today", "capacity": "Capacity today"}
        columns |= {name: getattr(full, name) * today for name in figures}
        atlas = Atlas(Layout(full), self.model.units, figures=figures, marked="Project")
        atlas.views.append(View("", "", columns))
        atlas.add(_CODING)
        atlas.opening = _CODING.name
        return atlas

    def _answer(self) -> Answer:
        review, count = self.review, len(self.projects)
        refused, flagged = len(review.refusals), len(self.flags) - len(review.refusals)
        verdicts = [
            f"{refused:,} cannot be placed on the network" * bool(refused),
            f"{flagged:,} {'is' if flagged == 1 else 'are'} worth a look" * bool(flagged),
        ]
        verdict = ", and ".join(filter(None, verdicts)) or "nothing in their coding looks wrong"
        candidates = [project for project in self.projects if not project.baseline]
        cost, lanes = sum(p.cost for p in candidates), np.nansum(review.lane_length)
        baseline = count - len(candidates)
        facts = [
            Fact("Candidates", f"{len(candidates):,}"),
            Fact("In the baseline", f"{baseline:,}" * bool(baseline)),
            Fact("Cost of all candidates", self.money.say(cost)),
            Fact("Length", rounded(self.lengths.sum()) * bool(self.lengths.any()), self.unit),
            Fact("Lanes added", rounded(lanes) * bool(lanes), self.lane_units),
            Fact("Overlaps", f"{len(review.overlaps):,}", "pairs that share a link"),
        ]
        blocks: list[Block] = [Facts(facts)]
        if self.other_findings:
            more = counted(len(self.other_findings), "other finding")
            blocks.append(Note(f"The end of the page has {more} about the model."))
        return Answer(f"{counted(count, 'project')}: {verdict}.", blocks)

    def _named(self, projects: Sequence[int]) -> list[Column]:
        return [
            words("", (self.letters[at] for at in projects)),
            words("Project", (self.projects[at].name for at in projects), leads=True),
        ]

    def _flags(self) -> Section:
        order = sorted(self.flags, key=lambda at: (at not in self.review.refusals, at))
        rows = [(at, text) for at in order for text in self.flags[at]]
        projects = [at for at, _ in rows]
        is_refused = [self.review.refusals.get(at) == text for at, text in rows]
        columns = [
            *self._named(projects),
            words("", ("Error" * refused for refused in is_refused)),
            words(
                "Finding",
                (_shortened(self._without_folders(t), self.projects[at]) for at, t in rows),
            ),
        ]
        table = Table(columns, places=[self.places[at] for at in projects], marked=is_refused)
        return Section("What looks wrong", [table] if rows else [])

    def _map(self) -> Section:
        picture = stills.theme_picture(self.atlas, _CODING.name, self.atlas.views[0])
        return Section("The map", stills.map_blocks(self.atlas, [picture]))

    def _table(self) -> Section:
        review, projects = self.review, range(len(self.projects))
        lanes = [review.lane_length[rows].sum() or None for rows in review.rows_of]
        cost_heading = f"Cost for each {self.lane_unit}"
        columns = [
            *self._named(projects),
            words("What and where", map(self._description, projects)),
            measured("Length", Measure(self.unit), (x or None for x in self.lengths.tolist())),
            Column("Lanes", [self._change(at, "lanes") for at in projects], style="whole"),
            Column("Capacity", [self._change(at, "capacity") for at in projects], style="whole"),
            numbers(f"Added, {self.lane_units}", lanes),
            measured("Cost", self.money, (p.cost for p in self.projects), digits=6),
            measured(cost_heading, self.money, review.unit_costs),
        ]
        text = (
            "Lanes and capacity are those of one direction, from the least to the greatest among "
            "a project's links. Before is with the baseline and with what the project requires. "
            "project_links.csv has each link. Click a name to see it on the map."
        )
        flagged = [at in self.flags for at in projects]
        table = Table(columns, places=self.places, marked=flagged, most_shown=60)
        return Section("Every project", [Note(text), table])

    def _change(self, project: int, column: str) -> str:
        rows = self.review.rows_of[project]
        before, after = self.review.before[column][rows], self.review.after[column][rows]
        if np.allclose(before, after, equal_nan=True):
            return _span(before)
        return f"{_span(before) or 'none'} \u2192 {_span(after) or 'none'}"

    def _description(self, project: int) -> str:
        review, rows = self.review, self.review.rows_of[project]
        if project in review.refusals:
            return "Cannot be placed"
        parts = []
        for action, verb in (("add", "Adds"), ("change", "Changes"), ("close", "Closes")):
            links = [review.link[row] for row in rows.tolist() if action in review.actions(row)]
            if links:
                streets = sorted(set(review.layout.full.name[links].tolist()) - {""})
                where = f" of {listing(streets, most=3)}" * bool(streets) + review.termini(links)
                parts.append(f"{verb} {counted(len(links), 'link')}{where}")
        if turns := sum(touch.project == project for touch in review.layout.turn_touches):
            parts.append(f"Changes {counted(turns, 'turn')}")
        parts += self._other_changes(project)
        if works := review.works.get(project):
            parts.append(f"Works on {counted(len(set(works)), 'link')}")
        return ". ".join(parts) or "No links"

    def _other_changes(self, project: int) -> Iterator[str]:
        review, rows = self.review, self.review.rows_of[project]
        is_kept = ~np.isnan(review.before["length"][rows] + review.after["length"][rows])
        rows = rows[is_kept]
        for column, label in (("length", "Length"), ("free_flow_time", "Time"), ("toll", "Toll")):
            before, after = (
                review.road_length(review.link[rows], side[column][rows])
                for side in (review.before, review.after)
            )
            if rounded(before) != rounded(after):
                yield f"{label} {rounded(before)} \u2192 {rounded(after)}"
        for column, label in (("link_type", "Type"), ("allowed_uses", "Open to")):
            after = review.after[column][rows]
            if (is_new := after != review.before[column][rows]).any():
                yield f"{label} \u2192 {listing(sorted(set(after[is_new].tolist())))}"
        changes = [change for change in self.projects[project].changes if not change.during]
        if periods := dict.fromkeys(name for change in changes for name in change.period):
            yield f"{'Only' if all(c.period for c in changes) else 'Partly'} in {listing(periods)}"

    def _overlaps(self) -> Section:
        review, overlaps = self.review, self.review.overlaps[:_MOST_OVERLAPS]
        lengths = [
            review.road_length(o.links, review.layout.full.length[o.links]) for o in overlaps
        ]
        columns = [
            words("Project", (self.projects[o.one].name for o in overlaps), leads=True),
            words("With", (self.projects[o.other].name for o in overlaps)),
            numbers("Shared links", (len(o.links) for o in overlaps)),
            measured("Length", Measure(self.unit), (length or None for length in lengths)),
            words("If both are built", (o.outcome for o in overlaps)),
        ]
        blocks: list[Block] = [
            Table(columns, places=[self.atlas.place("", o.links) for o in overlaps])
        ]
        if len(review.overlaps) > len(overlaps):
            blocks.append(
                Note("These are the first. project_links.csv has all, under shared_with.")
            )
        return Section("Overlaps", blocks if overlaps else [])

    def _rules(self) -> Section:
        told = {at: _rules_of(project) for at, project in enumerate(self.projects)}
        projects = [
            at for at, project in enumerate(self.projects) if told[at] or project.attributes
        ]
        headings = dict.fromkeys(name for project in self.projects for name in project.attributes)
        columns = [
            *self._named(projects),
            words("Rules", (told[at] for at in projects)),
            *(
                words(
                    heading, (_shown(self.projects[at].attributes.get(heading)) for at in projects)
                )
                for heading in headings
            ),
        ]
        blocks: list[Block] = [Table(columns, places=[self.places[at] for at in projects])]
        limits = [f"{s.year}: a budget of {self.money.say(s.budget)}" for s in self.model.stages]
        for limit in self.model.limits:
            bounds = {"at least": limit.at_least, "at most": limit.at_most}
            said = " and ".join(f"{w} {rounded(x)}" for w, x in bounds.items() if x is not None)
            limits.append(f"{str(limit)[0].upper()}{str(limit)[1:]}: {said}")
        blocks = blocks if projects else []
        return Section("Rules", blocks + ([Items("Stages and limits", limits)] if limits else []))

    def _close_ups(self) -> Section:
        placed = [at for at, place in enumerate(self.places) if place is not None]
        shown = sorted(sorted(placed, key=lambda at: at not in self.flags)[:_MOST_CLOSE_UPS])
        view = self.atlas.views[0]
        wanted = [(self.places[at] or 0, view, self._description(at)) for at in shown]
        blocks = stills.close_ups(self.atlas, _CODING, wanted) if shown else []
        if len(placed) > len(shown):
            blocks.append(Note("For the other projects, click a name in the table."))
        return Section("Close up", blocks)


def _rules_of(project: Project) -> str:
    earliest, latest, year = project.earliest_year, project.latest_year, project.year
    opening = f" from {year + project.build_years}" if year else ""
    rules = [
        f"in the baseline{opening}" * project.baseline,
        "committed" * project.committed,
        f"in {year}" * bool(year and not project.baseline),
        f"not before {earliest}" * bool(earliest),
        f"not after {latest}" * bool(latest),
        f"requires {names(project.requires, most=5)}" * bool(project.requires),
        *(f"at most one of the group {group}" for group in project.groups),
        f"{counted(project.build_years, 'year')} to build" * bool(project.build_years),
    ]
    return "; ".join(filter(None, rules))


def _span(values: Floats) -> str:
    """As in `2`, or `1,800-2,400`; empty if no value is known."""
    known = values[~np.isnan(values)]
    ends = (known.min(), known.max()) if len(known) else ()
    return "\u2013".join(dict.fromkeys(f"{x:,.0f}" if x >= 100 else f"{x:.3g}" for x in ends))


def _plural(unit: str) -> str:
    return re.sub("foot$", "feet", re.sub("(mile|length)$", r"\1s", unit))


def _shown(value: object) -> object:
    return f"{value:,}" if isinstance(value, int | float) and abs(value) >= 1e4 else value


def _shortened(finding: str, project: Project) -> str:
    """Without the project's name where that begins it, as it has its own column."""
    place, _, rest = finding.partition(f"project {project.name}")
    if rest and (not place or place.endswith(": ")):
        finding = rest[2:] if rest.startswith(": ") else f"it{rest}"
        finding += f" ({place.removesuffix(': ')})" * bool(place)
    return finding[0].upper() + finding[1:]
