"""From a problem's terms to its model."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from hclp.engine.terms import (
    Place,
    Term,
    Var,
    variables,
)
from hclp.faults import first_of
from hclp.model.arithmetic import plain
from hclp.model.constraints import ERROR, FAULTS, Translator
from hclp.model.distances import Distance
from hclp.model.evaluation import Applied, Gap, Measure, Priced
from hclp.model.formulas import (
    Relation,
    all_of,
)
from hclp.model.ground import ground_distance, has_distance, objective_cost
from hclp.model.kinds import Kind
from hclp.model.problem import Untranslatable
from hclp.model.space import Space
from hclp.stores.expressions import is_arithmetic
from hclp.stores.linear import EQUAL, Form, Linear
from hclp.stores.measurable import is_tally, measurable
from hclp.stores.posting import holds
from hclp.stores.projection import project
from hclp.stores.rationals import ONE

Read = TypeVar("Read")

# With more reals than this beyond its equations, a system is not worth trying to rid of them.
_MOST_ELIMINATED = 10
OVER_CONSTANTS = (
    "all_different",
    "all_distinct",
    "automaton",
    "count",
    "element",
    "nvalue",
    "global_cardinality",
    "tuples_in",
    "#\\=",
)


class Reader(Translator):
    """Making one reads the problem into `model`, or raises `Untranslatable` with the constraint to blame.

    `measured` are other terms that will be given to `rank`.
    """

    def __init__(self, space: Space, *, is_metric: bool, measured: Sequence[Term] = ()) -> None:
        super().__init__(space)
        problem, model, arithmetic, self._is_metric = space.problem, self.model, self._arithmetic, is_metric
        arithmetic.is_required = True
        # An integer that has no domain is known for one only from the constraints that compute with it.
        for constraint, place in sorted(space.finite, key=lambda pair: pair[0][0] in OVER_CONSTANTS):
            model.required.append(self._blaming(self._formula, constraint, place))
        arithmetic.is_required = False
        self._read_linear([*measured, *(ranking.subjects for ranking in problem.rankings)])
        for constraint, place in space.others:
            model.required.append(self._blaming(self._formula, constraint, place))
        model.wishes = [
            self._blaming(partial(self._measure, own.kind), own.constraint, own.place)
            for own in problem.wishes
        ]
        model.ranks = [
            self.rank(own.subjects, own.sign, own.rank, own.place, _places) for own in problem.rankings
        ]

    def _blaming(self, read: Callable[[Term], Read], subject: Term, place: Place | None) -> Read:
        self._space.machine.check_limits()
        try:
            return read(subject)
        except FAULTS as fault:
            reason = fault.reason if isinstance(fault, Untranslatable) else ERROR
            raise Untranslatable(reason, subject, place) from None

    def _read_linear(self, ranked: list[Term]) -> None:
        """Reals are defined by equations, or else projected away, if that leaves none."""
        model, space = self.model, self._space
        linear: Sequence[Linear] = space.problem.required.linear
        reals = {v: None for constraint in linear for v in constraint.terms if v not in model.domains}
        if (
            reals
            and model.domains
            and len(reals) - sum(c.relation == EQUAL for c in linear) <= _MOST_ELIMINATED
        ):
            terms = [
                *ranked,
                *(goal for goal, _ in space.others),
                *(w.constraint for w in space.problem.wishes),
            ]
            named = [variable for variable in variables(("", *terms)) if variable in reals]
            left = project(linear, [*named, *model.domains], space.machine.check_limits)
            defining = {v: c for c in left if c.relation == EQUAL and (v := first_of(c.terms)) in reals}
            if defining.keys() == set(named) and all(
                v in defining or v not in reals for c in left for v in c.terms
            ):
                model.eliminated, linear = (
                    linear,
                    [c for c in left if c is not defining.get(first_of(c.terms))],
                )
                for real, equation in defining.items():
                    rest = equation.form.times(-ONE / equation.terms[real]).plus(Form({real: 1}))
                    model.functions[real] = Applied("=", [self._declared(rest)])
        model.required += (Relation(self._declared(c.form).related(c.relation)) for c in linear)

    def _declared(self, form: Form) -> Form:
        for variable in form.terms:
            self._arithmetic.declare(variable)
        return self._arithmetic.noted(form)

    def _measure(self, kind: Kind, constraint: Term) -> Measure:
        if kind is Kind.OBJECTIVE:
            return Priced(self._objective(constraint), Form({}, 0))
        if not self._is_metric or not has_distance(kind, constraint):
            return self._formula(constraint)
        relation = measurable(constraint)
        sides = () if is_tally(relation) else relation[1:]
        if any(type(side) is not tuple and not self._may_be_number(side) for side in sides):
            return self._formula(constraint)
        try:
            linear, conditions = self._linear(relation)
            return Gap(linear, all_of(conditions) if conditions else None)
        except FAULTS as fault:
            scope, gaps = self._listed(constraint, self._ground_distance, fault)
        return Priced(*(self._function(scope, {row: gap[n] for row, gap in gaps.items()}) for n in (0, 1)))

    def _objective(self, objective: Term) -> Form:
        """Required constraints see to it that it has a value."""
        try:
            return plain(self._linear(objective)[0].form.times(-1))
        except FAULTS as fault:
            return self._function(*self._listed(objective, lambda each: objective_cost(each).real, fault))

    def _may_be_number(self, scalar: Term) -> bool:
        domain = self.model.domains.get(scalar) if isinstance(scalar, Var) else None
        if domain is None:
            return is_arithmetic(scalar)
        return bool(domain.edges) or any(map(is_arithmetic, domain.values()))

    def _ground_distance(self, constraint: Term) -> Distance:
        return ground_distance(constraint, True, partial(holds, self._space.machine))

    def rank(
        self,
        subjects: Term,
        sign: int,
        of_ground: Callable[[Term], Any],
        place: Place | None,
        as_amounts: Callable[[Any], Any] = dict,
    ) -> Form:
        """The first subject times `sign` if that says all; else by how each ground instance is ranked."""

        def read(subject: Term) -> Form:
            fault: Exception = Untranslatable("its order has too many values to list")
            try:
                if sign and len(subjects) == 2:
                    linear, conditions = self._linear((">=", ("*", sign, subject), 0))
                    if not conditions:
                        return linear.form
            except FAULTS as found:
                fault = found
            scope, ranks = self._listed(subjects, of_ground, fault)
            return self._function(scope, as_amounts(ranks))

        return self._blaming(read, subjects[1], place)


def _places(ranks: dict[Any, Distance]) -> dict[Any, int]:
    numbers = {rank: place for place, rank in enumerate(sorted(set(ranks.values())))}
    return {row: numbers[rank] for row, rank in ranks.items()}
