"""An outside solver's answers about the store as it stands, during one labelling."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, deref, variables
from hclp.model.comparators import BY_NAME
from hclp.model.flat import Flat, Point, scaled
from hclp.model.problem import Problem
from hclp.model.space import Space
from hclp.solvers.outside.modelling import Modelled
from hclp.solvers.outside.optimiser import Optimiser
from hclp.stores.equal_numbers import key_of
from hclp.stores.finite.domains import Domain
from hclp.stores.finite.store import domain_of
from hclp.stores.snapshots import snapshot


class Guide:
    """It serves any state that narrows the one that it was made in. `_own` has each live variable's copy.

    `witness` holds the values of the latest solution.
    """

    def __init__(self, optimiser: Optimiser, own: dict[Var, Var]) -> None:
        self._optimiser, self._own = optimiser, own
        self._machine = optimiser.space.machine
        self.witness: dict[Var, Term] = {}

    def _domain(self, variable: Var) -> Domain:
        return domain_of(self._machine, variable) or Domain.of([deref(variable)])

    def _narrowed(self) -> Flat:
        encoding, flat = self._optimiser.encoding, self._optimiser.flat.fork()
        for variable, own in self._own.items():
            before, now = self._optimiser.model.domains[own], self._domain(variable)
            if now.size < before.size and encoding.is_spelt(own):
                flat.clause([encoding.has_value(flat, own, value) for value in now.values()])
            elif now.size < before.size:
                flat.within(encoding.form(own), now.intervals())
        return flat

    @property
    def is_witnessed(self) -> bool:
        return bool(self.witness) and all(self._domain(v).has(key_of(x)) for v, x in self.witness.items())

    def solve(
        self, subject: Term = None, sign: int = 1, on_solution: Callable[[], None] = lambda: None
    ) -> bool:
        """Whether there is a solution. The `witness` makes an integer `subject` times `sign` least."""
        optimiser = self._optimiser

        def note(point: Point) -> None:
            values = optimiser.checked(point)
            self.witness = {variable: values[own] for variable, own in self._own.items()}
            on_solution()

        objectives = (
            [scaled(optimiser.encoding.form(self._own[subject]), sign)] if subject in self._own else []
        )
        if (point := optimiser.least(self._narrowed(), objectives, note)) is not None:
            note(point)
        # What follows the first question is mostly easy.
        optimiser.is_easy = True
        return point is not None


def guide_for(machine: Machine, unknowns: Sequence[Term], workers: int | None) -> Guide | None:
    """None if no outside solver takes the constraints on the variables."""
    live = variables(("", *unknowns))
    copied = snapshot(("values", *live))
    space, own = Space(machine, Problem(copied, ())), dict(zip(live, copied.term[1:], strict=True))
    if (
        any(waiting.kind.runs_goals for waiting in copied.waiting)
        or not set(own.values()) <= space.domains.keys()
    ):
        return None
    integers = [variable for variable in own.values() if space.domains[variable].is_integer]
    modelled = Modelled(
        space,
        BY_NAME["unsatisfied_weight"],
        workers,
        (),
        lambda reader: lambda flat: list(map(flat.form, integers)),
    )
    if modelled.taken is None:
        modelled.warn()
        return None
    machine.task.limits.effort.choices[f"{modelled.taken.back_end.name}, as its labelling took long"] += 1
    return Guide(modelled.taken, own)
