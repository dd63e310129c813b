"""Why each soft constraint of one hierarchy was given up."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from hclp.api.explanation.checking import goals_in, is_coroutine, is_planned
from hclp.api.explanation.cores import CoreSearch
from hclp.api.explanation.journal import Evidence
from hclp.api.explanation.linear_cores import LinearCores
from hclp.api.explanation.members import Member, Transcript, Web, mark_private
from hclp.api.explanation.misses import Measurer, Miss, within
from hclp.api.explanation.sources import Sources
from hclp.api.explanation.switched import Switched, switched
from hclp.api.explanation.wording import Wording
from hclp.api.given_up import GivenUp
from hclp.api.question import has_effects
from hclp.api.reasons import Sacrifice
from hclp.api.wishes import determined, space_of
from hclp.engine.copying import substitute
from hclp.engine.errors import Stopped
from hclp.engine.machine import Machine
from hclp.engine.terms import Var, is_number
from hclp.hierarchy.hierarchy import Hierarchy, Notes
from hclp.model.kinds import as_stated
from hclp.stores.combinations import conjuncts
from hclp.stores.methods import methods_of
from hclp.stores.posting import is_primitive
from hclp.stores.rationals import number, rational

# Reasons are listed in this order.
_KINDS = ("asked", "required", "kept", "near", "objective", "stored", "chosen", "chosen value", "value")


def in_order(members: Sequence[Member]) -> list[Member]:
    return sorted(members, key=lambda member: _KINDS.index(member.kind))


def without_effects(machine: Machine, members: list[Member]) -> list[Member]:
    """A required goal with a side effect is not run again. What it did is among the other members."""
    return [m for m in members if not any(has_effects(machine, goal) for goal in goals_in(machine, m))]


class Sacrifices:
    """`names` has the query's variables. The `hierarchy` is the note's, or one of the same derivation.

    Without its evidence, what is required is known only from the store.
    """

    def __init__(
        self,
        machine: Machine,
        note: Notes,
        names: Mapping[Var, str],
        transcript: Transcript,
        hierarchy: Hierarchy,
    ) -> None:
        self._machine, self._note, self._transcript = machine, note, transcript
        self.hierarchy = hierarchy
        values = zip(hierarchy.variables, hierarchy.required.term[1:], strict=True)
        self._evidence = hierarchy.evidence or Evidence(
            None,
            {names[own]: value for own, value in values if own in names},
            [s.constraint for s in hierarchy.soft],
        )
        self._wording = Wording(machine, Sources(machine), self._evidence.named)
        self.soft = []
        for soft, term in zip(note.hierarchy.soft, self._evidence.soft, strict=True):
            is_built = soft.label is None or soft.label == "soft"
            prefix = hierarchy.levels[soft.level] + " " if is_built else ""
            name = None if soft.name is None else note.instance(soft.name)
            self.soft.append(Member("kept", term, soft.label, level=soft.level, prefix=prefix, name=name))
        self._linear = LinearCores(machine)
        self._misses: dict[int, Miss | None] = {}
        self._searches: dict[int, CoreSearch] = {}
        self._webs: dict[int, Web] = {}

    def measure(self) -> None:
        measurer = Measurer(self._machine, self._note)
        for position, given_up in zip(self._note.unmet, self._note.given_up, strict=True):
            with suppress(Stopped):
                self._misses[position] = measurer.miss_of(given_up)

    @cached_property
    def _written(self) -> list[Member]:
        written = self._transcript.up_to(self._evidence.newest)
        shown = (term for name, term in self._evidence.named.items() if not name.startswith("_"))
        mark_private([*written, *self.soft], [*shown, *(member.term for member in self._stored)])
        return without_effects(self._machine, written)

    @property
    def calls_goals(self) -> bool:
        return any(goals_in(self._machine, member) for member in (*self._written, *self.soft))

    @cached_property
    def _held(self) -> list[Member]:
        """The wishes that are met; and as good as they are, objectives and those whose distances count."""
        note, unmet, held = self._note, set(self._note.unmet), []
        space = space_of(note)
        for position, (own, wish) in enumerate(zip(self.soft, note.hierarchy.soft, strict=True)):
            miss = self._misses.get(position) if note.comparator.measures(wish) else None
            if wish.is_objective and is_number(
                value := determined(note, note.instance(wish.constraint[1]), space)
            ):
                term, demand = as_stated(wish.kind, own.term), (*own.term[:2], value)
                held.append(replace(own, kind="objective", term=term, demand=demand, miss=rational(value)))
            elif position not in unmet and not wish.is_objective:
                held.append(own)
            elif miss and miss.held is not None and (demand := within(own.term, miss.held)) is not None:
                held.append(replace(own, kind="near", demand=demand, miss=miss.held))
        return sorted(held, key=lambda member: (member.kind != "kept", member.level))

    def _as_strong_as(self, level: int) -> Web:
        """What is required and what is held at this level or above: the reasons that say the most."""
        if level not in self._webs:
            required = [member for member in self._written if member.kind in ("required", "asked")]
            self._webs[level] = Web([*required, *(m for m in self._held if (m.level or 0) <= level)])
        return self._webs[level]

    @cached_property
    def _stored(self) -> list[Member]:
        machine, shadows = self._machine, dict(self._evidence.shadows)
        goals = (part for goal in self.hierarchy.required.residual_goals() for part in conjuncts(goal))
        return [
            Member("stored", substitute(goal, shadows, lambda variable: variable))
            for goal in goals
            if is_primitive(goal)
            or methods_of(machine, goal)
            or (is_coroutine(goal) and not has_effects(machine, goal))
        ]

    @cached_property
    def _everything(self) -> Web:
        return Web([*self._written, *self._held, *self._stored])

    @cached_property
    def switched(self) -> Switched | None:
        given_up = (self.soft[position] for position in self._note.unmet)
        # What the store holds follows from the rest, if the sources are known and call no goal.
        stored = self._stored if self._evidence.newest is None or self.calls_goals else []
        return switched(self._machine, [*self._written, *stored, *self._held, *given_up])

    @property
    def has_background(self) -> bool:
        return any(own.has_background for own in self._searches.values())

    def _attempts(self, subject: Member, miss: Miss | None) -> Iterator[list[Member]]:
        # If some of the answer's values come as near to it as you like, no other miss is to blame.
        is_within_reach = miss is not None and miss.varies and not miss.least

        def others(members: list[Member]) -> list[Member]:
            return [m for m in members if m.kind != "near" or not (is_within_reach or m.term is subject.term)]

        level, strong = subject.level or 0, list[Member]()
        web = self._as_strong_as(level)
        yield []
        for strong in map(others, web.rings(subject.variables)):
            yield strong
        rest = others(self._everything.connected(subject.variables))

        def rank(member: Member) -> int:
            if member.level is not None:
                return 1 if member.level <= level else 3
            return {"required": 0, "asked": 0, "stored": 4}.get(member.kind, 2)

        if len(rest) > len(strong):
            yield sorted(rest, key=rank)

    def _is_for_planner(self, subject: Member) -> bool:
        if not self._note.by_planner_alone or self._note.options.solver == "houria":
            return self._note.by_planner_alone
        around = self._everything.connected(subject.variables)
        return any(is_planned(self._machine, member) for member in (subject, *around))

    def is_finished(self, position: int) -> bool:
        return position in self._searches and self._searches[position].is_finished

    def search(self, position: int) -> None:
        """Work on one of the constraints that were given up. Raises `Stopped`, and can then be resumed."""
        subject = self.soft[position]
        if position not in self._searches:
            self._searches[position] = CoreSearch(
                self._machine, self._linear, subject, self._is_for_planner(subject), self.switched
            )
        search = self._searches[position]
        search.run(self._attempts(subject, self._misses.get(position)))
        search.blame_values(self._wording)

    def result(self, position: int, given_up: GivenUp) -> Sacrifice:
        search = self._searches.get(position) or CoreSearch(self._machine, self._linear, self.soft[position])
        miss = self._misses.get(position)
        return Sacrifice(
            given_up,
            self._wording.instance(search.subject or self.soft[position]),
            None if miss is None else number(miss.least),
            miss is not None and miss.varies,
            search.is_ruled_out,
            self._wording.reasons(in_order(search.members)),
            search.is_minimal,
        )
