"""What the parts of one folding share, and the steps of which its derivations are made."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any, NamedTuple

from hclp.engine.copying import substitute
from hclp.engine.machine import Machine
from hclp.engine.modules import Module, Predicate
from hclp.engine.order import sort_key
from hclp.engine.terms import Place, Term, Var, deref, is_ground, new_var
from hclp.folding.arithmetic import Arithmetic
from hclp.folding.conditions import Branch, Condition, TooLarge, Unknowns, all_of
from hclp.folding.symbols import Symbols

Bindings = Sequence[tuple[Var, Term]]


class Call(NamedTuple):
    """A goal, with the module, the predicate and the place of the clause that has it.

    `origin` is that of the wishes which it states.
    """

    goal: Term
    module: Module
    owner: Predicate | None = None
    place: Place | None = None
    origin: Term = None

    def of(self, goal: Term) -> Call:
        return Call(goal, self.module, self.owner, self.place, self.origin)

    @property
    def qualified(self) -> Term:
        return (":", self.module.name, self.goal)


class Step(NamedTuple):
    """One way to go on from a goal, if the `condition` holds.

    `replay` is a goal that takes the same way in an ordinary derivation. What it `states` is left
    to the solvers.
    """

    bindings: Bindings = ()
    condition: Condition = 1
    calls: Sequence[Any] = ()
    replay: Term = "true"
    states: Sequence[Any] = ()


class Steps(NamedTuple):
    """They `are_exclusive` if their conditions leave just one in each derivation.

    `ways` is how many derivations they make of one, if that is not one for each step, or one if exclusive.
    """

    each: Sequence[Step]
    are_exclusive: bool = False
    ways: int | None = None


NOTHING = Steps([])


def one(*calls: Call, replay: Term = "true") -> Steps:
    return Steps([Step(calls=calls, replay=replay)])


class Scope:
    """`constrained` has the variables that are left to the solvers, each with the equations that may bind it.

    `births` tells which variables are older than a choice. One that is not listed is older than all.
    """

    def __init__(self, machine: Machine, effort: int) -> None:
        self.machine, self.effort = machine, effort
        self.unknowns = Unknowns()
        self.symbols = Symbols(self.unknowns)
        self.arithmetic = Arithmetic(self.symbols)
        self.root = self.branch = Branch()
        # How many tests are under way, one inside another.
        self.tests = 0
        self.constrained: dict[Var, list[Any]] = {}
        self.births: dict[Var, int] = {}
        self._clock = count(1)

    def spend(self, effort: int = 1) -> None:
        self.effort -= effort
        if self.effort < 0:
            raise TooLarge("makes too many choices, or depends on too many")
        self.machine.check_limits()

    def now(self) -> int:
        return next(self._clock)

    def variable(self, _: Var | None = None) -> Var:
        self.births[variable := new_var()] = next(self._clock)
        return variable

    def renamed(self, term: Term) -> Term:
        return substitute(term, {}, self.variable)

    def is_born_in(self, variable: Var, spans: Iterable[range]) -> bool:
        birth = self.births.get(variable, 0)
        return any(birth in span for span in spans)

    def is_known(self, variable: Var) -> bool:
        return variable in self.symbols or variable in self.constrained

    def bind(self, bindings: Bindings) -> None:
        trail = self.machine.trail
        for variable, value in bindings:
            variable.ref = value
            trail.append(variable)

    def bound_since(self, mark: int) -> list[tuple[Var, Term]]:
        return [(entry, entry.ref) for entry in self.machine.trail[mark:] if type(entry) is Var]

    def unified(self, left: Term, right: Term) -> Step | None:
        """The step that unifies two terms. Raises `NeedsCases`."""
        if (bindings := self.machine.unifier(left, right)) is None:
            return None
        return self.assuming(bindings)

    def assuming(self, bindings: Bindings) -> Step | None:
        """Bindings that took symbols for variables, as a step whose condition says what they must be."""
        if not any(self.is_known(variable) for variable, _ in bindings):
            return Step(bindings)
        machine, symbols, mark = self.machine, self.symbols, len(self.machine.trail)
        self.bind(bindings)
        try:
            classes: dict[Var, list[Var]] = {}
            for variable, _ in bindings:
                if isinstance(end := deref(variable), Var):
                    classes.setdefault(end, [end]).append(variable)
            values = {variable: deref(variable) for variable, _ in bindings}
        finally:
            machine.undo(mark)
        for aliases in classes.values():
            # Of variables that have become one, that of which most is known stays.
            kept = max(
                aliases, key=lambda own: (own in symbols, own in self.constrained, -self.births.get(own, 0))
            )
            values.update((variable, kept) for variable in aliases)
            del values[kept]
        conditions = (
            symbols.equal(variable, value) for variable, value in values.items() if variable in symbols
        )
        return None if (condition := all_of(conditions)) == 0 else Step(list(values.items()), condition)

    def giving(self, call: Call, result: Term, value: Term) -> Steps:
        """The call has computed this value for its result."""
        step = self.unified(result, value)
        return NOTHING if step is None else Steps([step._replace(replay=call.qualified)])

    def by_cases(self, symbol: Var, call: Call) -> Steps:
        return Steps(
            [Step([(symbol, value)], flag, [call]) for value, flag in self.symbols.cases(symbol)], True
        )

    def most_alike(self, steps: Sequence[Step]) -> int:
        """How many of the steps one derivation can have, by the constants that they take symbols for."""
        assumed = [
            {own: sort_key(value) for own, value in step.bindings if own in self.symbols and is_ground(value)}
            for step in steps
        ]
        shared = [own for own in assumed[0] if all(own in each for each in assumed)]
        return max(Counter(tuple(each[own] for own in shared) for each in assumed).values())
