"""Can the model be trusted? What was read, what was assumed, and what looked wrong."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ...assignment.counts import CountComparison
from ...model.model import Model
from ...studies.traffic import Traffic
from ...support.messages import Journal, journals
from ..blocks import Block, Column, Fact, Facts, Items, Note, Section, Table, words
from ..export import provenance
from ..quantities import counted
from .counts import fit_facts

HEADING = "Can the model be trusted?"


class Trust:
    """Make it after all solving, so that it hears of every warning."""

    def __init__(self, model: Model | None) -> None:
        self.model = model
        self.journals = [*([model.journal] if model else []), *journals()]
        self.warnings = list(
            dict.fromkeys(w for journal in self.journals for w in journal.warnings)
        )

    def alerts(self) -> list[Block]:
        """For the first screen."""
        if not self.warnings:
            return []
        text = f"This run gave {counted(len(self.warnings), 'warning')}: see \u201c{HEADING}\u201d"
        return [Note(text, style="warning")]

    def section(
        self, traffics: Sequence[Traffic], counts: CountComparison | None, *, advises: bool = True
    ) -> Section:
        """`advises` is for a page that would show counts if it had them."""
        blocks: list[Block] = [Facts(list(self._facts(traffics, counts)))]
        if advises and self.model and not counts:
            advice = "Give them with --counts FILE, or under [counts] in the model file."
            blocks.append(Note(f"This run has not compared the model with counts. {advice}"))
        if self.warnings:
            blocks.append(Items("Warnings", self._without_folders(self.warnings)))
        if assumed := [*self._conventions(), *self._units()]:
            blocks.append(Items("Assumed", self._without_folders(assumed)))
        blocks += [*self._files(), *self._options(), *self._columns()]
        return Section(HEADING, blocks)

    def _facts(self, traffics: Sequence[Traffic], counts: CountComparison | None) -> Iterator[Fact]:
        if model := self.model:
            size = f"{model.network.num_links:,} links, {counted(len(model.periods), 'period')}"
            classes = f"{len(model.classes)} class{'es' * (len(model.classes) > 1)}"
            yield Fact("Model", model.title or "No title", f"{size}, {classes}")
        if solved := [traffic.equilibrium for traffic in traffics if traffic.equilibrium]:
            state = "as asked" if all(one.converged for one in solved) else "short of the target"
            worst = f", the worst of {len(solved)} equilibria" if len(solved) > 1 else ""
            gap = max(one.relative_gap for one in solved)
            yield Fact("Relative gap reached", f"{gap:.1e}", state + worst)
        yield Fact("Warnings", f"{len(self.warnings):,}")
        if counts:
            yield from fit_facts(counts)[:2]

    def _without_folders(self, texts: Sequence[str]) -> list[str]:
        """Files go by the names that they have in the table of files."""
        paths = list(dict.fromkeys(path for journal in self.journals for path in journal.files))
        for path, short in zip(paths, _short_names(paths), strict=True):
            texts = [text.replace(str(path), short) for text in texts]
        return list(texts)

    def _conventions(self) -> Iterable[str]:
        return dict.fromkeys(text for journal in self.journals for text in journal.conventions)

    def _units(self) -> Iterator[str]:
        if self.model:
            units = self.model.units
            yield f"Times in the input are {units.time}s."
            if units.length:
                yield f"The unit of length is the {units.length}."

    def _files(self) -> Iterator[Table]:
        told = provenance.current()
        told.note_files(path for journal in self.journals for path in journal.files)
        if paths := list(told.hashes):
            hashes = Column("SHA-256", list(told.hashes.values()), style="code")
            yield Table([words("File", _short_names(paths)), hashes], "Input files")

    def _options(self) -> Iterator[Table]:
        told = provenance.current()
        if told.options:
            columns = [words("Option", told.options), words("Value", told.options.values())]
            yield Table(columns, f"Options given to roadwright {told.command}")

    def _columns(self) -> Iterator[Table]:
        whole = Journal(headings=[entry for journal in self.journals for entry in journal.headings])
        by_file: dict[str, tuple[list[str], list[str]]] = {}
        for entry in whole.columns():
            read, unread = by_file.setdefault(entry.file, ([], []))
            if entry.meaning:
                is_plain = entry.meaning == entry.heading
                read.append(entry.heading if is_plain else f"{entry.heading} as {entry.meaning}")
            elif entry.is_filled:
                unread.append(entry.heading + " (may matter)" * entry.may_matter)
        if by_file:
            columns = [
                words("File", (Path(file).name for file in by_file)),
                words("Read", (", ".join(read) for read, _ in by_file.values())),
                words("Not read", (", ".join(unread) for _, unread in by_file.values())),
            ]
            yield Table(columns, "Columns")


def _short_names(paths: list[Path]) -> list[str]:
    """With only the folders that tell namesakes apart, as the page is passed on to others."""

    def shortest(path: Path) -> str:
        others = [other.parts for other in paths if other != path]
        depth = 1
        while depth < len(path.parts) and any(o[-depth:] == path.parts[-depth:] for o in others):
            depth += 1
        return Path(*path.parts[-depth:]).as_posix()

    return list(map(shortest, paths))
