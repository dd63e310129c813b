"""Tabled evaluation, with local scheduling.

A new call runs its clauses to the end, keeping each answer once, and only then gives them. A call
that meets a variant of itself under way reads the answers so far. If that reader runs out before the
table does, it must see the rest in one of two ways:

- If what it has left to do is plain compiled goals, that is copied, and resumed for each later answer.
- A cut, a findall/3 or a constraint cannot be copied. Then the oldest call of the recursive group runs
  again, until a round misses nothing, as in linear tabling.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal

from hclp.engine.codegen import Frame, Site, Step, site_of
from hclp.engine.control import Guard, call_later, extended, refuted
from hclp.engine.copying import copy, finite_copy
from hclp.engine.errors import error
from hclp.engine.modules import Predicate
from hclp.engine.order import compare, variant_key
from hclp.engine.terms import AttVar, Place, Term, Var, deref, is_compound, new_var, subterms, variables

if TYPE_CHECKING:
    from hclp.engine.machine import Machine

_KEY_TYPES = frozenset({int, str})


def _key(terms: Sequence[Term], unknowns: list[Var]) -> Hashable:
    """Equal for variants. `unknowns`, which is empty, gains their variables in order."""
    flat: list[Hashable] = []
    for term in terms:
        while type(term) is Var and term.ref is not None:
            term = term.ref
        if type(term) is int or type(term) is str:
            flat.append(term)
        elif isinstance(term, Var) and term not in unknowns:
            unknowns.append(term)
            flat.append(None)
        else:
            unknowns[:] = variables(("", *terms))
            return ((), variant_key(("", *terms)))
    return tuple(flat)


class _Table:
    """`answers` has each as (values, whether they are ground), or None where a better one has replaced it.

    `position` is its place on the stack of unfinished tables, if it has been evaluated in this round.
    It `is_drained` once a reader that is not among its `consumers` has come to its end, and
    `was_missed` if it grew after that.
    """

    __slots__ = (
        "answers",
        "consumers",
        "is_complete",
        "is_drained",
        "is_queued",
        "key",
        "places",
        "position",
        "was_missed",
    )

    def __init__(self, key: Hashable) -> None:
        self.key = key
        self.answers: list[Any] = []
        self.places: dict[Hashable, int] = {}
        self.consumers: list[_Consumer] = []
        self.position: int | None = None
        self.is_complete = self.is_drained = self.was_missed = self.is_queued = False


@dataclass
class _Consumer:
    """A reader that waits at `position`, with a copy of what it is to do with an answer."""

    position: int
    targets: tuple[Term, ...]
    continuation: Frame


class CompleteTables:
    """They outlast their query, unless the program changes before the next one."""

    def __init__(self, machine: Machine) -> None:
        self.tables: dict[Hashable, _Table] = {}
        self._database = machine.database
        self._version = (0, 0)

    def refresh(self) -> None:
        version = (self._database.changes, self._database.erasures)
        if version != self._version:
            self.tables, self._version = {}, version


class OpenTables:
    """One query's unfinished tables. `running` is the innermost evaluation; `last` was the last one read.

    `queue` has the tables with answers that their consumers have not seen.
    """

    def __init__(self, machine: Machine) -> None:
        self.complete = machine.shared(CompleteTables)
        self.complete.refresh()
        self.tables: dict[Hashable, _Table] = {}
        self.stack: list[_Table] = []
        self.running: _Evaluation | None = None
        self.last: _Table | None = None
        self.queue: list[_Table] = []
        self._machine = machine
        self._cuts: dict[Site, bool] = {}
        self._negations: dict[Site, bool] = {}

    def can_resume(self, continuation: Frame) -> bool:
        """Whether a copy of the frames up to the end of the tabled clause would do just what they do."""
        if self.running is None or self._machine.makes_cells or self.running.has_constraints():
            return False
        while continuation[0] is not _solved:
            site = site_of(continuation[0])
            if site is None:
                return False
            if site not in self._cuts:
                self._cuts[site] = any(part == "!" for part in subterms(("", *site.goals())))
            if self._cuts[site]:
                return False
            continuation = continuation[-1]
        return True

    def negation_in(self, continuation: Frame) -> Place | Literal[False] | None:
        """The place, if it is known, of a negation that is under way in the tabled clause; else False."""
        while continuation[0] is not _solved:
            if continuation[0] is refuted:
                return None
            if (site := site_of(continuation[0])) is not None:
                if site not in self._negations:
                    # Its cut is followed by this, where a later negation's own cut is not listed.
                    pairs = pairwise(site.goals())
                    self._negations[site] = any(a == "!" and is_compound(b, "$undoing", 2) for a, b in pairs)
                if self._negations[site]:
                    return site.place
            continuation = continuation[-1]
            if type(continuation) is not tuple or not continuation or not callable(continuation[0]):
                break
        return False

    def suspend(self, table: _Table, position: int, targets: tuple[Term, ...], continuation: Frame) -> None:
        renaming: dict[Var, Term] = {}
        if not table.is_drained and self.can_resume(continuation):
            targets, continuation = copy((targets, continuation), renaming)
            if AttVar not in map(type, renaming):
                table.consumers.append(_Consumer(position, targets, continuation))
                return
        table.is_drained = True


class Tabling:
    """Makes the entry of a tabled predicate. `modes` has, by position, how answers are aggregated.

    `open_constraints` gives something that changes when a required constraint is left undecided.
    """

    def __init__(
        self,
        machine: Machine,
        predicate: Predicate,
        modes: dict[int, Term],
        is_incremental: bool,
        open_constraints: Callable[[], Callable[[], bool]],
    ) -> None:
        self.machine, self.predicate, self.modes = machine, predicate, modes
        self.open_constraints = open_constraints
        self._is_incremental = is_incremental
        # A mode under which meeting an answer again changes the result.
        self.once_only = next((mode for mode in modes.values() if mode in ("sum", "last")), None)

    def __call__(self, clauses: Step) -> Step:
        return lambda frame: self._enter(clauses, frame[1:-1], frame[-1])

    def _enter(self, clauses: Step, arguments: tuple[Term, ...], continuation: Frame) -> Frame:
        """The clauses run on a copy of the call with no constraints, which then test each answer."""
        machine, modes = self.machine, self.modes
        state = machine.local(OpenTables)
        if self._is_incremental and state.running is None:
            state.complete.refresh()
        call = (
            tuple(new_var() if at in modes else part for at, part in enumerate(arguments))
            if modes
            else arguments
        )
        unknowns: list[Var] = []
        key = (self.predicate, _key(call, unknowns))
        targets: tuple[Term, ...] = tuple(unknowns)
        if modes:
            aggregated = {call[at] for at in modes}
            unknowns = [variable for variable in unknowns if variable not in aggregated]
            targets = (*unknowns, *(arguments[at] for at in modes))
        table = state.complete.tables.get(key) or state.tables.get(key) or _Table(key)
        if table.is_complete and len(table.answers) == 1:
            state.last = table
            return _give(machine, table.answers[0], targets, continuation)
        reading = (_read, machine, state, table, 0, targets, continuation)
        if table.is_complete:
            return reading
        if table.position is None:
            renaming: dict[Var, Term] = {}
            own = finite_copy(("", *call), renaming)[1:]
            template = (*(renaming[variable] for variable in unknowns), *(own[at] for at in modes))
            state.tables[key] = table
            return _Evaluation(self, state, table, (clauses, *own), template, reading).round()
        assert state.running is not None
        state.running.oldest = min(state.running.oldest, table.position)
        return self.unfinished(state, table, reading)

    def unfinished(self, state: OpenTables, table: _Table, reading: Frame) -> Frame:
        """A cut may keep a reader from seeing that its answer has been bettered."""
        if (place := state.negation_in(reading[-1])) is not False:
            self.machine.warn_once(("negated_open_table", self.predicate.culprit), place)
        if self.modes and (self.once_only is not None or not state.can_resume(reading[-1])):
            table.is_drained = True
        return reading


def _read(frame: Frame) -> Frame:
    machine: Machine = frame[1]
    state, table, position, targets = frame[2:6]
    continuation: Frame = frame[6]
    answers, state.last = table.answers, table
    while position < len(answers) and answers[position] is None:
        position += 1
    if position == len(answers):
        if not table.is_complete:
            state.suspend(table, position, targets, continuation)
        return machine.fail()
    if position + 1 < len(answers) or not table.is_complete:
        machine.choices.append((len(machine.trail), (*frame[:4], position + 1, targets, continuation)))
    return _give(machine, answers[position], targets, continuation)


def _give(machine: Machine, answer: Any, targets: tuple[Term, ...], continuation: Frame) -> Frame:
    values, is_ground = answer
    if is_ground and len(targets) == 1:
        return continuation if machine.unify(targets[0], values[0]) else machine.fail()
    fits = all(map(machine.unify, targets, values if is_ground else copy(values)))
    return continuation if fits else machine.fail()


class _Evaluation(Guard):
    """The running of one call's clauses. `oldest` is the lowest position on the stack that it has read."""

    def __init__(
        self,
        tabling: Tabling,
        state: OpenTables,
        table: _Table,
        call: Frame,
        template: tuple[Term, ...],
        reading: Frame,
    ) -> None:
        self.machine, self.active = tabling.machine, True
        self._tabling, self._state, self._table = tabling, state, table
        self._call, self._template, self._reading = call, template, reading
        self._recorded, self._leaves_constraints = self.machine.recorded, tabling.open_constraints()
        self._caller, state.running = state.running, self
        self._queued = len(state.queue)
        self.oldest = self._position = table.position = len(state.stack)
        state.stack.append(table)

    def round(self) -> Frame:
        self._table.is_drained = self._table.was_missed = False
        self._resumptions = self._each_resumption()
        self.push()
        return (*self._call, (_solved, self, self._template))

    def has_constraints(self) -> bool:
        """Whether any that was stated since the call began is soft, or still undecided."""
        return self.machine.recorded is not self._recorded or self._leaves_constraints()

    def _goal(self) -> Term:
        name = self._tabling.predicate.indicator[0]
        return (name, *self._call[1:]) if len(self._call) > 1 else name

    def solved(self, template: tuple[Term, ...]) -> Frame:
        """A clause has succeeded: perhaps a resumed one, after this evaluation has ended."""
        running = self._state.running
        assert running is not None
        machine, table, modes = self.machine, self._table, self._tabling.modes
        if machine.recorded is not running._recorded:
            raise error(("soft_in_table", self._goal()))
        values = tuple([deref(part) for part in template])
        renaming: dict[Var, Term] = {}
        if not _KEY_TYPES.issuperset(map(type, values)):
            values = finite_copy(values, renaming)
        if running._leaves_constraints() or (
            renaming and any(type(variable) is AttVar for variable in renaming)
        ):
            raise error(("constrained_answer", self._goal()))
        key = _key(values[: -len(modes)] if modes else values, [])
        if key not in table.places:
            self._keep(key, values, not renaming)
        elif modes:
            return self._aggregate(key, values)
        return machine.fail()

    def _keep(self, key: Hashable, values: tuple[Term, ...], is_ground: bool) -> None:
        table = self._table
        table.places[key] = len(table.answers)
        table.answers.append((values, is_ground))
        table.was_missed |= table.is_drained
        if table.consumers and not table.is_queued:
            table.is_queued = True
            self._state.queue.append(table)

    def _aggregate(self, key: Hashable, values: tuple[Term, ...]) -> Frame:
        """Each aggregated argument is joined with the old answer's, whatever becomes of the others."""
        modes, table = self._tabling.modes, self._table
        old = copy(table.answers[table.places[key]][0])
        joined, goals = list(values), []
        for at, mode in enumerate(modes.values(), len(values) - len(modes)):
            joined[at], goal = _joined(mode, old[at], values[at])
            goals += [] if goal is None else [goal]

        def replace(_: Frame) -> Frame:
            if variant_key(("", *joined)) != variant_key(("", *old)):
                renaming: dict[Var, Term] = {}
                table.answers[table.places[key]] = None
                self._keep(key, finite_copy(tuple(joined), renaming), not renaming)
            return self.machine.fail()

        frame: Frame = (replace,)
        for goal in goals:
            frame = (call_later, self.machine, ("once", goal), frame)
        return frame

    def _each_resumption(self) -> Iterator[tuple[_Consumer, Any]]:
        """Each consumer with each answer that it has not seen, of those found since this call began."""
        queue = self._state.queue
        while len(queue) > self._queued:
            batch, queue[self._queued :] = queue[self._queued :], []
            for table in batch:
                table.is_queued = False
                for consumer in table.consumers:
                    while consumer.position < len(table.answers):
                        consumer.position += 1
                        if (answer := table.answers[consumer.position - 1]) is not None:
                            yield consumer, answer

    def on_failure(self) -> Frame:
        """The clauses have no more solutions, or the consumer that was resumed has none."""
        state = self._state
        for consumer, answer in self._resumptions:
            self.push()
            return _give(self.machine, answer, consumer.targets, consumer.continuation)
        group = state.stack[self._position :] if self.oldest == self._position else []
        if any(table.was_missed for table in group):
            for table in group:
                _check_repeatable(table)
                table.consumers = []
            for table in group[1:]:
                table.position = None
            del state.stack[self._position + 1 :]
            return self.round()
        for table in group:
            table.is_complete, table.places, table.consumers = True, {}, []
            # What rests on a search that was cut short must not pass for proven in a later query.
            if self.machine.task.limits.unproven is None:
                state.complete.tables[table.key] = state.tables.pop(table.key)
        del state.stack[len(state.stack) - len(group) :]
        self._leave()
        return self._reading if group else self._tabling.unfinished(state, self._table, self._reading)

    def _leave(self) -> None:
        self._state.running = self._caller
        if self._caller is not None:
            self._caller.oldest = min(self._caller.oldest, self.oldest)

    def recover(self, raised: Exception) -> None:
        for table in self._state.stack[self._position :]:
            del self._state.tables[table.key]
        del self._state.stack[self._position :], self._state.queue[self._queued :]
        self._leave()


def _solved(frame: Frame) -> Frame:
    evaluation: _Evaluation = frame[1]
    return evaluation.solved(frame[2])


def _joined(mode: Term, old: Term, new: Term) -> tuple[Term, Term]:
    """The value to keep, and a goal that computes it if that takes one."""
    if mode == "min" or mode == "max":
        return (new if compare(new, old) == (-1 if mode == "min" else 1) else old), None
    if mode == "first" or mode == "last":
        return (old if mode == "first" else new), None
    result = new_var()
    if mode == "sum":
        return result, ("is", result, ("+", old, new))
    if mode[0] == "lattice":
        return result, extended(mode[1], (old, new, result))
    return result, (";", ("->", extended(mode[1], (old, new)), ("=", result, old)), ("=", result, new))


def _check_repeatable(table: _Table) -> None:
    predicate: Predicate = table.key[0]  # type: ignore[index]
    tabling = predicate.wrapper
    if isinstance(tabling, Tabling) and tabling.once_only is not None:
        raise error(("recursive_mode", tabling.once_only, predicate.culprit))
