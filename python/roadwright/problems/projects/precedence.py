"""Which projects stand on which, and whose value holds where two set the same one."""

from __future__ import annotations

import heapq
from collections.abc import Sequence

from ...model.projects import Project


class Precedence:
    """Baseline projects come first, then the table's order, but each after those it requires.

    Attributes:
        rank: By project: its place in that order. The later project's value holds.
    """

    def __init__(self, projects: Sequence[Project]) -> None:
        self._projects = projects
        number = {project.name: at for at, project in enumerate(projects)}
        # The decisions refuse a requirement that is unknown.
        self._requires = [{number[n] for n in p.requires if n in number} for p in projects]
        self._baseline = frozenset(at for at, project in enumerate(projects) if project.baseline)
        self._foundations: dict[int, frozenset[int]] = {}
        self.rank = self._ranks()

    def foundations(self, project: int) -> frozenset[int]:
        """The other projects that it may count on: the baseline, and all that it requires."""
        if not self._requires[project] and project not in self._baseline:
            return self._baseline
        if project not in self._foundations:
            found, waiting = set[int](), [project]
            while waiting:
                new = self._requires[waiting.pop()] - found
                found |= new
                waiting += new
            earlier = {other for other in self._baseline if self.rank[other] < self.rank[project]}
            self._foundations[project] = frozenset((found | earlier) - {project})
        return self._foundations[project]

    def are_alternatives(self, projects: Sequence[int]) -> bool:
        """Whether all are candidates of one group, and rank in the order of the table."""
        groups = (set(self._projects[at].groups) for at in projects)
        return (
            bool(set.intersection(*groups))
            and self._baseline.isdisjoint(projects)
            and sorted(projects) == sorted(projects, key=self.rank.__getitem__)
        )

    def _ranks(self) -> list[int]:
        count = len(self._projects)
        keys = [(at not in self._baseline, at) for at in range(count)]
        unmet = [set(required) for required in self._requires]
        dependents: list[list[int]] = [[] for _ in range(count)]
        for project, required in enumerate(self._requires):
            for other in required:
                dependents[other].append(project)
        ready, rank = sorted(key for key in keys if not unmet[key[1]]), [-1] * count
        for place in range(count):
            # Projects that require each other in a circle keep the order of the table.
            _, project = heapq.heappop(ready) if ready else self._first_in_a_circle(keys, rank)
            rank[project] = place
            for other in dependents[project]:
                unmet[other].discard(project)
                if not unmet[other] and rank[other] < 0:
                    heapq.heappush(ready, keys[other])
        return rank

    def _first_in_a_circle(self, keys: list[tuple[bool, int]], rank: list[int]) -> tuple[bool, int]:
        path = [min(key for key in keys if rank[key[1]] < 0)]
        while path[-1] not in path[:-1]:
            path.append(min(keys[at] for at in self._requires[path[-1][1]] if rank[at] < 0))
        return min(path[path.index(path[-1]) :])
