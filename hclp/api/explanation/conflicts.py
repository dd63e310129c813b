"""The minimal conflicts on which the derivations of a query failed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from hclp.api.explanation.checking import goals_in
from hclp.api.explanation.cores import CoreSearch
from hclp.api.explanation.journal import Evidence, Journal
from hclp.api.explanation.linear_cores import LinearCores
from hclp.api.explanation.members import Member, Transcript, Web, mark_private
from hclp.api.explanation.sacrifices import in_order, without_effects
from hclp.api.explanation.sources import Sources
from hclp.api.explanation.switched import switched
from hclp.api.explanation.wording import Wording
from hclp.api.reasons import Failure, Reason
from hclp.engine.errors import Stopped
from hclp.engine.machine import Machine

_MOST_CONFLICTS = 5
_MOST_ALTERNATIVES = 3


def failure_of(machine: Machine, journal: Journal, is_outdated: bool = False) -> Failure:
    """If the journal `is_outdated`, the goals in it may no longer mean what they did, and are left out."""
    search = _Conflicts(machine, not journal.left_out, is_outdated)
    try:
        for dead_end in journal.dead_ends:
            if len(search.found) > _MOST_CONFLICTS:
                break
            search.examine(dead_end)
    except Stopped:
        search.is_complete = False
    shown = list(search.found.items())[:_MOST_CONFLICTS]
    return Failure(
        tuple(conflict for conflict, _ in shown),
        tuple(found.text for _, found in shown),
        all(found.is_minimal for _, found in shown),
        search.is_complete and len(shown) == len(search.found),
    )


class _Found(NamedTuple):
    """`alternatives` has the query's values in each derivation that ended on the conflict."""

    is_minimal: bool
    alternatives: list[str]

    @property
    def text(self) -> str:
        distinct = list(dict.fromkeys(self.alternatives))
        return " or ".join(distinct) if all(distinct) and len(distinct) <= _MOST_ALTERNATIVES else ""


class _Conflicts:
    def __init__(self, machine: Machine, is_complete: bool, is_outdated: bool) -> None:
        self.found: dict[tuple[Reason, ...], _Found] = {}
        self._is_outdated = is_outdated
        self.is_complete = is_complete
        self._machine = machine
        self._transcript, self._sources = Transcript(), Sources(machine)
        self._linear = LinearCores(machine)
        self._cores: list[tuple[set[Member], _Found]] = []
        self._harmless: set[tuple[Member, ...]] = set()

    def examine(self, dead_end: Evidence) -> None:
        self._machine.task.limits.stop_now()
        members = without_effects(self._machine, self._transcript.up_to(dead_end.newest))
        mark_private(members, ())
        present = set(members)
        for core, found in self._cores:
            if core <= present:
                found.alternatives.append("")
                return
        usable = [m for m in members if not (self._is_outdated and goals_in(self._machine, m))]
        is_undecided, members = len(usable) < len(members), usable
        for part in _parts(members):
            if tuple(part) not in self._harmless:
                search = self._searched(part, dead_end)
                if search.is_ruled_out:
                    return
                is_undecided |= search.is_ruled_out is None
                self._harmless.add(tuple(part))
        self.is_complete &= not is_undecided

    def _searched(self, part: list[Member], dead_end: Evidence) -> CoreSearch:
        search = CoreSearch(self._machine, self._linear, None, switched=switched(self._machine, part))
        constraints = [member for member in part if member.kind in ("required", "asked")]
        values = [member for member in part if member.kind not in ("required", "asked")]
        with suppress(Stopped):
            search.run([constraints, constraints + values] if values else [constraints])
        if search.is_ruled_out:
            core = set(search.members)
            wording = Wording(self._machine, self._sources, dead_end.named)
            with suppress(Stopped):
                search.blame_values(wording)
            reasons = wording.reasons(in_order(search.members))
            found = self.found.setdefault(reasons, _Found(search.is_minimal, []))
            found.alternatives.append(wording.known_values(reasons))
            self._cores.append((core, found))
        elif not search.is_finished:
            self._machine.task.limits.stop_now()
        return search


def _parts(members: list[Member]) -> Iterator[list[Member]]:
    """The sets that share no variable. That of the newest member, on which the derivation ended, is first."""
    web, seen = Web(members), set[Member]()
    for member in reversed(members):
        if member not in seen:
            part = web.connected(member.variables) or [member]
            seen.update(part)
            yield part
