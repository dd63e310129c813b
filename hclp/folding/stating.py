"""Labelled goals. What the choices alone decide becomes a condition or a value; the rest is kept."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from hclp.engine.copying import resolve
from hclp.engine.modules import SYSTEM
from hclp.engine.terms import (
    Term,
    Var,
    conjunction,
    deref,
    indicator_of,
    make_list,
    operands,
    split_list,
    variables,
)
from hclp.folding.arithmetic import EXACT, WHOLE, Dialect, NoForm
from hclp.folding.conditions import Branch, Condition, Unfoldable, all_of, any_of, negated
from hclp.folding.scope import Call, Scope, Step, Steps
from hclp.folding.symbols import NeedsCases, Number
from hclp.goals.reach import Reaches
from hclp.model.flat import denominator
from hclp.model.kinds import Kind, kind_of
from hclp.stores.combinations import conjuncts, is_disjunction
from hclp.stores.equal_numbers import canonical
from hclp.stores.expressions import is_arithmetic, is_arithmetic_relation, is_relation
from hclp.stores.finite.domains import parse_domain
from hclp.stores.finite.vocabulary import RELATIONS, is_finite_constraint
from hclp.stores.linear import Form
from hclp.stores.measurable import as_one_relation
from hclp.stores.methods import methods_of, read_only_variables
from hclp.stores.posting import holds, is_primitive
from hclp.syntax.marks import PREFERENCES, weight_and_name
from hclp.syntax.operators import REQUIRED

PREFERENCE = "preference"
_EQUATIONS = ("=", "=:=", "#=")
_MOST_LABELLED = 1000


@dataclass(eq=False)
class Statement:
    """`level` is a wish's, required or `PREFERENCE`. One that `is_used` has given a variable its value."""

    call: Call
    level: str = REQUIRED
    weight: Term = 1
    branch: Branch | None = None
    is_used: bool = False
    kind: Kind = Kind.COMPARED
    # It stands for dif/2, which may tell 1 from 1.0.
    is_dif: bool = False

    @property
    def may_bind(self) -> bool:
        return self.level == REQUIRED and self.call.goal[0] in (
            *_EQUATIONS,
            "sum",
            "scalar_product",
            "in",
            "ins",
        )


class Stating:
    """`truth` gives the condition under which a Prolog goal can be proved."""

    def __init__(self, scope: Scope, levels: tuple[str, ...], truth: Callable[[Call], Condition]) -> None:
        self._scope, self._symbols, self._levels, self._truth = scope, scope.symbols, levels, truth

    def steps(self, call: Call) -> Steps | None:
        """None if the goal states nothing."""
        goal, indicator = call.goal, indicator_of(call.goal)
        name, arity = indicator
        if indicator == ("soft", 3) and isinstance(level := deref(goal[1]), Var) and level in self._symbols:
            raise NeedsCases(level)
        if indicator == ("soft", 3) and deref(goal[1]) == REQUIRED:
            return self._required(call.of((REQUIRED, goal[3], goal[2])), goal[3])
        if indicator == ("soft", 3):
            if deref(goal[1]) not in self._levels:
                raise Unfoldable("has no known level")
            return self._kept(call, goal[3], deref(goal[1]), goal[2])
        if indicator == ("{}", 1) and getattr(goal[0], "field", None) is not None:
            raise Unfoldable("gives the numbers of library(clpq) or library(clpr)")
        if indicator == ("{}", 1) or (name == REQUIRED and arity in (1, 2)):
            return self._required(call, goal[1])
        if indicator == ("$asked", 3):
            return self._asked(call, resolve(goal[1])[1], goal[2])
        if name in self._levels and arity in (1, 2):
            return self._kept(call, goal[1], name, goal[2] if arity == 2 else 1)
        if is_finite_constraint(goal):
            return self._primitive(call, resolve(goal))
        if indicator == ("dif", 2) and self._symbols.is_closed(goal):
            return Steps([Step(calls=[call.of(("\\==", *goal[1:]))])])
        if indicator == ("dif", 2):
            steps = self._kept(call, ("\\=", ("f", goal[1]), ("f", goal[2])))
            steps.each[0].states[0].is_dif = True
            return steps
        if indicator == ("label", 1):
            return self._labelled(call)
        return self._kept(call, goal, PREFERENCE) if indicator in PREFERENCES else None

    def _kept(self, call: Call, constraint: Term, level: str = REQUIRED, weight: Term = 1) -> Steps:
        kind, constraint, replay = Kind.COMPARED, resolve(constraint), call.qualified
        if level not in (REQUIRED, PREFERENCE):
            (kind, constraint), weight = kind_of(self._scope.machine, constraint), weight_and_name(weight)[0]
            replay = replay if call.origin is None else ("$within", call.origin, replay)
        if read_only_variables(constraint) or methods_of(self._scope.machine, constraint):
            raise Unfoldable("is for the planner")
        for symbol in self._symbols.among(constraint):
            if not self._symbols[symbol].is_closed:
                raise NeedsCases(symbol)
        place = getattr(call.goal[0], "place", call.place)
        statement = Statement(call._replace(goal=constraint, place=place), level, resolve(weight), kind=kind)
        return Steps([Step(replay=replay, states=[statement])])

    def _required(self, call: Call, written: Term) -> Steps:
        """A replay gives its symbols their values, and states each part under the same label."""
        constraint = resolve(written)
        link = ("=", written, constraint)

        def labelled(part: Term) -> Call:
            return call.of((call.goal[0], part, *call.goal[2:]))

        if len(parts := conjuncts(constraint)) > 1 or parts[0] is not constraint:
            return Steps([Step(calls=list(map(labelled, parts)), replay=link)])
        if is_disjunction(constraint):
            return Steps([Step(calls=[labelled(each)], replay=link) for each in operands(constraint, ";")])
        if is_primitive(constraint) and not self._scope.machine.database.is_overridden(constraint):
            return self._primitive(call, constraint)
        if methods_of(self._scope.machine, constraint) or not self._is_plain_goal(constraint):
            raise Unfoldable("is a goal that has to wait for its values, or for the planner")
        return Steps([Step(calls=[call.of(("call", written))])])

    def _asked(self, call: Call, constraint: Term, about: Term) -> Steps:
        """The goal of `why_not`, which is required of the values of the variables that it is `about`."""
        database = self._scope.machine.database
        parts = [
            (part, is_primitive(part) and not database.is_overridden(part)) for part in conjuncts(constraint)
        ]
        if not self._symbols.is_closed(about) and len(parts) == 1 and parts[0][1]:
            return self._primitive(call, parts[0][0])
        if not self._symbols.is_closed(about) or self._symbols.has_odd_numbers:
            raise Unfoldable("is a goal that has to wait for its values")
        goals = (("{}", part) if is_braced or is_disjunction(part) else part for part, is_braced in parts)
        condition = self._truth(call.of(conjunction(goals)))
        return Steps([Step(condition=condition, replay=call.qualified)] * (condition != 0))

    def _is_plain_goal(self, goal: Term) -> bool:
        """Whether it means under a label what it does outside one."""
        reach = self._scope.machine.shared(Reaches).of(goal)
        is_spelt_alike = not self._symbols.has_odd_numbers and not reach.has_odd_numbers
        return is_spelt_alike and (not reach.impure or self._symbols.is_closed(goal))

    def _primitive(self, call: Call, constraint: Term) -> Steps:
        if read_only_variables(constraint):
            raise Unfoldable("is for the planner")
        if self._symbols.is_closed(constraint):
            if (condition := self.condition(call.of(constraint))) is None:
                return self._kept(call, constraint)
            step = Step(condition=condition) if condition != 0 else None
        elif constraint[0] in ("=", "#=") and _is_unification(constraint):
            if self._symbols.has_odd_numbers and self._symbols.among(constraint):
                raise NeedsCases(self._symbols.among(constraint)[0])
            step = self._scope.unified(*(canonical(constraint) if constraint[0] == "=" else constraint)[1:])
        elif (step := self.determining(constraint)) is None:
            return self._kept(call, constraint)
        return Steps([] if step is None else [step._replace(replay=call.qualified)])

    def determining(self, constraint: Term) -> Step | None:
        """The step that binds the one unbound variable of a linear equation, as the stores would."""
        equation = as_one_relation(constraint)
        unbound = [variable for variable in variables(equation) if variable not in self._symbols]
        if equation[0] not in _EQUATIONS or len(unbound) != 1 or not all(map(is_arithmetic, equation[1:])):
            return None
        [unknown], dialect = unbound, _dialect(equation)
        with suppress(NoForm):
            form, low, high, is_whole, is_rounded = self._scope.arithmetic.number(
                ("-", *equation[1:]), dialect, unknown
            )
            factor = -form.terms.get(unknown, 0)
            if factor and (not dialect.is_whole or abs(factor) == 1):
                rest = Form(
                    {own: k for own, k in form.terms.items() if own is not unknown}, form.constant
                ).times(1 / factor)
                low, high = sorted((low / factor, high / factor))
                is_whole = not is_rounded and denominator(rest) == 1
                value = self._symbols.computed(Number(rest, low, high, is_whole, is_rounded))
                return Step([(unknown, value)])
        return None

    def _labelled(self, call: Call) -> Steps:
        items, end = split_list(call.goal[1])
        choices = []
        for item in (item for item in items if isinstance(item, Var) and item not in self._symbols):
            above = set(self._scope.branch.ancestors())
            stated = (own.call.goal for own in self._scope.constrained.get(item, ()) if own.branch in above)
            written = next((goal[2] for goal in stated if goal[0] in ("in", "ins")), None)
            if written is None or (domain := parse_domain(written)).size > _MOST_LABELLED:
                raise Unfoldable("labels a variable that has no small domain")
            choices.append(call.of((":", SYSTEM, ("member", item, make_list(domain.values())))))
        if end != "[]":
            raise Unfoldable("labels a list that is not known")
        return Steps([Step(calls=choices, replay=("=", call.goal[1], make_list(items)))])

    def condition(self, call: Call) -> Condition | None:
        """That a constraint holds whose only variables are symbols; None if it is left to the solvers."""
        conditions = []
        for part in conjuncts(call.goal):
            if is_disjunction(part):
                ways = [self.condition(call.of(each)) for each in operands(part, ";")]
                conditions.append(None if any(way is None for way in ways) else any_of(ways))
            else:
                conditions.append(self._condition(call.of(part)))
        return None if any(each is None for each in conditions) else all_of(conditions)

    def _condition(self, call: Call) -> Condition | None:
        machine, symbols, part = self._scope.machine, self._symbols, as_one_relation(call.goal)
        if not symbols.among(part):
            return int(holds(machine, call.qualified if not is_primitive(part) else part, trial=False))
        if not is_primitive(part) or machine.database.is_overridden(part):
            return self._truth(call) if self._is_plain_goal(part) else self._tabulated(call)
        if not is_relation(part) and part[0] not in RELATIONS:
            return self._tabulated(call) if len(symbols.among(part)) == 1 and part[0] != "ins" else None
        name, left, right = part
        with suppress(NoForm, NeedsCases):
            if name in ("=", "\\=", "#=", "#\\=") and _is_unification(part):
                same = self._same(canonical(left), canonical(right))
                return same if name in ("=", "#=") else negated(same)
            return self._scope.arithmetic.comparison(part, _dialect(part))
        return self._tabulated(call)

    def _same(self, left: Term, right: Term) -> Condition:
        if (bindings := self._scope.machine.unifier(left, right)) is None:
            return 0
        return all_of(self._symbols.equal(symbol, value, by_value=True) for symbol, value in bindings)

    def _tabulated(self, call: Call) -> Condition:
        machine, instances = self._scope.machine, self._symbols.instances(call.goal)
        return any_of(
            own
            for each, own in instances
            if holds(machine, each if is_primitive(each) else call.of(each).qualified, trial=False)
        )


def _dialect(relation: Term) -> Dialect:
    return WHOLE if relation[0] in RELATIONS else EXACT


def _is_unification(relation: Term) -> bool:
    """Whether it compares two terms, or two values with nothing to compute."""
    sides = list(map(deref, relation[1:]))
    return tuple not in map(type, sides) or (is_relation(relation) and not is_arithmetic_relation(relation))
