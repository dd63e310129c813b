"""The propagator of a formula that has open leaves, such as ``On #==> Flow =< 4.5``.

Its finite-domain parts become truth values in that store. What is left waits as clauses, each of which
posts its last literal that can hold. Any that is still open when the domains have values is split.
"""

from __future__ import annotations

from functools import partial

from hclp.engine.builtins import deterministic
from hclp.engine.errors import PrologError, domain_error
from hclp.engine.machine import Machine
from hclp.engine.terms import (
    Place,
    Term,
    Var,
    conjunction,
    deref,
    is_compound,
    is_ground,
    new_var,
    operands,
    variables,
)
from hclp.stores.arithmetic_store import ArithmeticStore
from hclp.stores.combinations import OPPOSITES
from hclp.stores.connectives import AND, NOT, OR, as_finite, as_formula, simplified
from hclp.stores.equal_numbers import canonical_constant
from hclp.stores.expressions import (
    NotLinear,
    Undefined,
    is_arithmetic_relation,
    is_relation,
    piecewise,
)
from hclp.stores.finite.domains import TRUTH_VALUES
from hclp.stores.finite.store import domain_of, post_finite, restrict
from hclp.stores.finite.vocabulary import is_connective, is_finite_constraint, is_open_leaf, leaves
from hclp.stores.posting import holds, post, posting_goal
from hclp.stores.suspensions import Suspension, Suspensions

# The arithmetic store is asked about each relation of a clause that has no more.
_MOST_PROBED = 4


@deterministic("$condition")
def _condition(machine: Machine, formula: Term, place: list[Place | None]) -> bool:
    """Goals can be run here, as they cannot while the stores propagate."""
    if any(map(_is_ready, leaves(formula))):
        rest = simplified(formula, lambda leaf: int(holds(machine, leaf)) if _is_ready(leaf) else leaf)
        formula = rest if type(rest) is tuple else (OR, rest, 0)
    return machine.local(Suspensions).post(Condition(formula, place[0]))


def _is_ready(leaf: Term) -> bool:
    return is_compound(leaf, "{}", 1) and is_ground(leaf)


class Condition(Suspension):
    certain = False
    braced = has_cases = True
    # Whether it is one clause, and has truth values for its finite-domain parts.
    _is_normal = False

    def attempt(self, machine: Machine) -> bool | None:
        if any(map(_is_ready, leaves(self.goal))):
            return machine.schedule((":", "system", ("$condition", self.goal, [self.place])))
        if not self._is_normal:
            return self._post_clauses(machine)
        rest = self._rest(machine)
        if type(rest) is int:
            return bool(rest)
        if is_compound(rest, AND, 2) or not any(map(is_open_leaf, leaves(rest))):
            return machine.local(Suspensions).post(Condition(rest, self.place))
        if is_compound(rest, OR, 2) or (is_compound(rest, NOT, 1) and not _has_opposite(machine, rest[1])):
            return None
        return post(machine, _as_constraint(rest), self.place, trial=_is_passive(rest))

    def _rest(self, machine: Machine) -> Term:
        is_short = sum(map(is_open_leaf, leaves(self.goal))) <= _MOST_PROBED
        return simplified(self.goal, partial(_truth, machine, probes=is_short))

    def _post_clauses(self, machine: Machine) -> bool:
        finite: list[Term] = []
        formula = _with_truth_values(simplified(self.goal, partial(_narrowed, machine)), finite)
        truths = (leaf for leaf in leaves(self.goal) if isinstance(leaf, Var))
        if not all(restrict(machine, variable, TRUTH_VALUES) for variable in list(truths)):
            return False
        for part in operands(formula, AND):
            if any(map(is_open_leaf, leaves(part))):
                clause = Condition(part if is_connective(part) else (OR, part, 0), self.place)
                clause._is_normal = True
                if not machine.local(Suspensions).post(clause):
                    return False
            else:
                finite.append(part if is_finite_constraint(part) else (OR, part, 0))
        return all(post_finite(machine, part, self.place) for part in finite)

    def decision(self, machine: Machine) -> Term:
        """The cases share no valuation, unless a goal is among the leaves."""
        machine.assign(self, "done", True)
        goal: Term = "fail"
        literals = operands(self._rest(machine), OR)
        for position, literal in reversed(list(enumerate(literals))):
            posting = posting_goal(_as_constraint(literal), _is_passive(literal))
            is_negated = position < len(literals) - 1 and all(map(is_relation, leaves(literal)))
            negation = simplified(literal, lambda leaf: leaf, is_true=False)
            goal = (";", posting, conjunction([*[posting_goal(_as_constraint(negation))] * is_negated, goal]))
        return goal


def _narrowed(machine: Machine, leaf: Term) -> Term:
    """The leaf in the form that propagates most."""
    inner = as_formula(leaf, may_be_global=True) if is_compound(leaf, "{}", 1) else None
    if inner is not None and not is_compound(inner, "{}", 1):
        return simplified(inner, partial(_narrowed, machine))
    known = _truth(machine, leaf, probes=False)
    return (is_relation(known) and as_finite(known, partial(domain_of, machine))) or known


def _with_truth_values(formula: Term, definitions: list[Term], *, is_required: bool = True) -> Term:
    """With a variable for each finite-domain part that is not required by itself."""
    if type(formula) is not tuple or is_open_leaf(formula):
        return formula
    if any(map(is_open_leaf, leaves(formula))):
        is_required &= formula[0] == AND
        return (
            formula[0],
            *(_with_truth_values(own, definitions, is_required=is_required) for own in formula[1:]),
        )
    if is_required or (formula[0] == NOT and isinstance(formula[1], Var)):
        return formula
    definitions.append(("#<==>", truth := new_var(), formula))
    return truth


def _truth(machine: Machine, leaf: Term, *, probes: bool) -> Term:
    """0 or 1 if that is known; else the leaf."""
    if type(leaf) is not tuple:
        if not isinstance(leaf, Var) and canonical_constant(leaf) not in (0, 1):
            raise domain_error("clpfd_reifiable_expression", leaf)
        return canonical_constant(leaf)
    if is_relation(leaf) and is_ground(leaf):
        return int(holds(machine, leaf))
    if not probes or not is_arithmetic_relation(leaf):
        return leaf
    try:
        linear, maxima = piecewise(leaf)
    except (NotLinear, Undefined, PrologError):
        return leaf
    known = None if maxima else machine.local(ArithmeticStore).truth(linear)
    return leaf if known is None else int(known)


def _has_opposite(machine: Machine, leaf: Term) -> bool:
    """Whether one constraint holds just where it does not. A relation is false where it has no value."""
    if not is_arithmetic_relation(leaf):
        return is_relation(leaf)
    try:
        piecewise(leaf)
    except (NotLinear, Undefined, PrologError):
        return False
    # Any other variable may yet become an empty cell.
    is_numeric = machine.local(ArithmeticStore).is_numeric
    domains = ((variable, domain_of(machine, variable)) for variable in variables(leaf))
    return all(is_numeric(variable) if domain is None else domain.is_integer for variable, domain in domains)


def _is_passive(literal: Term) -> bool:
    """Whether it runs no goal, which would have to be judged as a required one is."""
    return all(is_relation(leaf) or isinstance(leaf, Var) for leaf in leaves(literal))


def _as_constraint(literal: Term) -> Term:
    if is_compound(literal, NOT, 1) and is_open_leaf(leaf := deref(literal[1])):
        return (OPPOSITES[leaf[0]], *leaf[1:]) if is_relation(leaf) else ("\\+", leaf)
    return literal if type(literal) is tuple else (OR, literal, 0)
