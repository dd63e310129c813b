"""A problem taken apart into cases, in each of which only arithmetic is left to decide."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

from hclp.engine.errors import PrologError
from hclp.engine.terms import Term, Var, variables
from hclp.model.distances import Target
from hclp.model.problem import Problem, Wish
from hclp.stores.combinations import conjuncts
from hclp.stores.deciding import undecidable
from hclp.stores.division import without_division
from hclp.stores.expressions import Maximum, NotLinear, Undefined, is_arithmetic_relation, piecewise
from hclp.stores.finite.vocabulary import is_finite_constraint
from hclp.stores.linear import ABOVE, EQUAL, Form, Linear
from hclp.stores.measurable import measurable
from hclp.stores.polyhedra import Polyhedron
from hclp.stores.posting import Larger, Nonlinear, Unequal
from hclp.stores.rationals import ONE, Rational, number
from hclp.stores.snapshots import Snapshot, Waiting, instantiator


def with_wishes(problem: Problem) -> Snapshot:
    """The required constraints, with the wishes' terms after the wanted values so that copies keep both."""
    term = ("", problem.required.term, *(wish.constraint for wish in problem.wishes))
    return problem.required._replace(term=term)


def wish_terms(state: Snapshot) -> Sequence[Term]:
    terms: Sequence[Term] = state.term[2:]
    return terms


def wish_term(state: Snapshot, position: int) -> Term:
    return state.term[position + 2]


def sides_of(maximum: Maximum) -> list[list[Linear]]:
    """The two disjoint ways for a result, known to be at least both forms, to be the larger."""
    result = Form({maximum.result: ONE})
    first = result.minus(maximum.first)
    return [[first.related(EQUAL)], [result.minus(maximum.second).related(EQUAL), first.related(ABOVE)]]


@dataclass
class Case:
    """`required` and the `targets` of each rank are linear, given that each of `maxima` is exact.

    `late` holds by rank the wishes, and `pending` the required constraints, that are not linear yet.
    `others` holds the waiting constraints that are not arithmetic.
    """

    state: Snapshot
    required: list[Linear]
    maxima: list[Maximum] = field(default_factory=list)
    targets: dict[int, list[Target]] = field(default_factory=dict)
    late: dict[int, list[int]] = field(default_factory=dict)
    pending: list[Waiting] = field(default_factory=list)
    others: list[Waiting] = field(default_factory=list)

    def unknowns(self) -> set[Var]:
        """The variables of the linear constraints and targets, which can only be numbers."""
        targeted = (target.linear for targets in self.targets.values() for target in targets)
        return {unknown for linear in (*self.required, *targeted) for unknown in linear.terms}

    def valuations(self, face: Polyhedron, pending: Collection[Waiting] = ()) -> Snapshot:
        """The state within `face`, with the values that this determines put in."""
        known = face.determined()
        instance = _with_numbers(known)
        linear = [left for constraint in face.constraints if (left := constraint.given(known)).terms]
        waiting = (w._replace(goal=instance(w.goal)) for w in (*self.others, *pending))
        return Snapshot(instance(self.state.term), tuple(linear), tuple(waiting))


def _with_numbers(known: Mapping[Var, Rational]) -> Callable[[Term], Term]:
    return instantiator({variable: number(value) for variable, value in known.items()})


def case_of(
    state: Snapshot, wishes: Sequence[Wish], measured: Collection[int], *, all_exact: bool = False
) -> Case:
    """The `measured` wishes become targets. With `all_exact`, convex maxima are to be split too."""
    case = Case(state, list(state.linear))

    def linear_of(relation: Term) -> Linear:
        found = piecewise(relation)
        case.required += (bound for maximum in found.maxima for bound in maximum.bounds())
        case.maxima += found.maxima if all_exact else found.concave_maxima()
        return found.linear

    for position in measured:
        wish, relation = wishes[position], measurable(wish_term(state, position))
        if is_finite_constraint(relation):
            raise undecidable("no_domain", wish.constraint, wish.place)
        try:
            target = Target(position, wish.weight, linear_of(relation), wish.kind)
            case.targets.setdefault(wish.level, []).append(target)
        except NotLinear:
            case.late.setdefault(wish.level, []).append(position)
        except Undefined:
            case.required.append(Linear({}, ONE, EQUAL))
        except PrologError as error:
            raise PrologError(error.term, error.place or wish.place) from None
    numeric = case.unknowns()
    for waiting in state.waiting:
        relation = waiting.goal
        if waiting.kind.is_disequation:
            relation = ("\\=", *relation[1:])
            is_plain = waiting.kind is Unequal or tuple not in map(type, relation[1:])
            if not (
                is_plain and is_arithmetic_relation(relation) and numeric.issuperset(variables(relation))
            ):
                case.others.append(waiting)
                continue
        elif waiting.kind not in (Larger, Nonlinear):
            case.others.append(waiting)
            continue
        try:
            case.required.append(linear_of(relation))
        except NotLinear:
            case.pending.append(waiting)
    return case


def linearised(relation: Term, face: Polyhedron, *, keep_distance: bool = False) -> list[Linear] | None:
    """A nonlinear relation as linear constraints, if enough is known on `face`."""
    forms = {variable: face.reduced(Form({variable: ONE})) for variable in variables(relation)}
    relation = _with_numbers({variable: form.constant for variable, form in forms.items() if not form.terms})(
        relation
    )
    cleared = without_division(relation) if relation[0] in ("=", "=:=") and not keep_distance else None
    try:
        found = [
            piecewise(part, face.reduced) for part in conjuncts(relation if cleared is None else cleared)
        ]
    except NotLinear:
        return None
    except Undefined:
        return [Linear({}, ONE, EQUAL)]
    return None if any(part.maxima for part in found) else [part.linear for part in found]
