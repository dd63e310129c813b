"""Soft finite-domain constraints against the definitions, on the stores and through the outside solvers."""

import re
from fractions import Fraction
from itertools import product
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hclp.model import encoding, flattening, tables
from hclp.model import globals as global_constraints
from tests.asking import answers, by_back_end, error_of, interrupt_during, program_of
from tests.finite import oracle
from tests.finite.oracle import NAMES
from tests.oracles.arithmetic import OPERATORS
from tests.oracles.hierarchies import COMPARATORS, LEVELS, merit

DOMAINS = st.tuples(*[st.lists(st.integers(-2, 3), min_size=2, max_size=4, unique=True)] * len(NAMES))
ANY = st.one_of(*oracle.OVER_INTEGERS.values())


BACK_ENDS = st.sampled_from(["stores", "cp_sat", "mixed"])


def solved(domains, goals, comparator, *, back_end, small=64):
    declared = [f"{name} in {values}".replace("'", "") for name, values in zip(NAMES, domains, strict=True)]
    goal = f"p({', '.join(NAMES)})"
    query = program_of(f"{goal} :- {', '.join(declared + goals)}.").query(goal, comparator=comparator)
    with (
        by_back_end(back_end),
        patch.object(encoding, "FEW_VALUES", small),
        patch.object(flattening, "FEW_VALUES", small),
        patch.multiple(global_constraints, FEW_VALUES=small, _VALUES_AN_ITEM=small),
        patch.object(tables, "_WIDEST", small),
    ):
        found = sorted(map(str, query))
    refusals = [line for line in query._task.limits.effort.choices if "not by an outside solver" in line]
    assert back_end == "stores" or all(re.search("any solution|local|no finite", line) for line in refusals)
    return found


def valuations(domains):
    return [dict(zip(NAMES, values, strict=True)) for values in product(*domains)]


def lines(chosen):
    return sorted(
        ", ".join(f"{name} = {value}" for name, value in valuation.items()) + "." for valuation in chosen
    )


def assert_best(domains, required, soft, comparator, **how):
    goals = [piece.text for piece in required] + [
        f"{level} ({piece.text}) weight {w}" for level, w, piece in soft
    ]
    feasible = [v for v in valuations(domains) if all(piece.read(v) for piece in required)]
    merits = [merit(comparator, soft, [bool(piece.read(v)) for _, _, piece in soft]) for v in feasible]
    expected = [valuation for valuation, own in zip(feasible, merits, strict=True) if own == max(merits)]
    assert solved(domains, goals, comparator, **how) == lines(expected)


def soft_of(pieces, most):
    return st.lists(st.tuples(st.sampled_from(LEVELS), st.integers(1, 3), pieces), min_size=1, max_size=most)


@pytest.mark.parametrize("back_end", ["cp_sat", "mixed"])
@pytest.mark.parametrize("kind", oracle.OVER_INTEGERS)
@settings(max_examples=settings().max_examples // 25)
@given(data=st.data(), domains=DOMAINS, small=st.sampled_from([64, 0]))
def test_each_constraint_in_each_back_end(back_end, kind, data, domains, small):
    own = oracle.OVER_INTEGERS[kind]
    required, soft = data.draw(st.lists(own, max_size=1)), data.draw(soft_of(own, 2))
    assert_best(domains, required, soft, "unsatisfied_weight", back_end=back_end, small=small)


@given(DOMAINS, st.lists(ANY, max_size=1), soft_of(ANY, 4), st.sampled_from(COMPARATORS), BACK_ENDS)
def test_mixed_constraints(domains, required, soft, comparator, back_end):
    assert_best(domains, required, soft, comparator, back_end=back_end)


@settings(max_examples=settings().max_examples // 3)
@given(
    st.tuples(*[st.lists(oracle.symbols, min_size=2, unique=True)] * 4),
    soft_of(oracle.OVER_CONSTANTS, 3),
    BACK_ENDS,
)
def test_domains_of_any_constants(domains, soft, back_end):
    assert_best(domains, [], soft, "unsatisfied_weight", back_end=back_end)


SIDES = ["A", "B", "A + C", "B - D", "abs(A - B)", "max(C, D)", "A * B"]
MEASURED = st.tuples(
    st.sampled_from([*SIDES, "0.5 * C + D"]), st.sampled_from(list(OPERATORS)), st.integers(-1, 3)
) | st.tuples(
    st.sampled_from([*SIDES, "A mod 2"]), st.sampled_from(list(oracle.RELATIONS)), st.integers(-1, 3)
)


def distance(constraint, valuation):
    left, name, right = constraint
    gap = abs(Fraction(value := eval(left.replace("mod", "%"), dict(valuation))) - right)
    if {**OPERATORS, **oracle.RELATIONS}[name](value, right):
        return (0, 0)
    return (gap + (name in ("#<", "#>", "#\\=")), int(name in ("<", ">", "=\\=")))


def is_better(comparator, soft, first, second):
    for level in LEVELS:
        weights = [weight for own, weight, _ in soft if own == level]
        errors = [[distance(c, v) for own, _, c in soft if own == level] for v in (first, second)]
        if comparator == "locally_predicate":
            errors = [[any(error) for error in own] for own in errors]
        if comparator.startswith("locally"):
            if errors[0] != errors[1]:
                return all(a <= b for a, b in zip(*errors, strict=True))
            continue
        if comparator == "least_squares":
            errors = [[(real * real, 2 * real * slight, slight) for real, slight in own] for own in errors]
        costs = [
            [[w * part for part in error] for w, error in zip(weights, own, strict=True)] for own in errors
        ]
        totals = [
            max(own, default=[]) if comparator == "worst_case" else list(map(sum, zip(*own, strict=True)))
            for own in costs
        ]
        if totals[0] != totals[1]:
            return totals[0] < totals[1]
    return False


@pytest.mark.parametrize(
    "comparator", ["weighted_sum", "worst_case", "least_squares", "locally_predicate", "locally_metric"]
)
@settings(max_examples=settings().max_examples // 5)
@given(
    st.tuples(*[st.lists(st.integers(-2, 3), min_size=2, max_size=3, unique=True)] * 4),
    soft_of(MEASURED, 4),
    BACK_ENDS,
)
def test_distances(comparator, domains, soft, back_end):
    every = valuations(domains)
    expected = [v for v in every if not any(is_better(comparator, soft, other, v) for other in every)]
    goals = [
        f"{level} {' '.join(map(str, constraint))} weight {weight}" for level, weight, constraint in soft
    ]
    assert solved(domains, goals, comparator, back_end=back_end) == lines(expected)


PROGRAM = """
    even(X) :- X mod 2 =:= 0.
    apart([]).
    apart([X|Xs]) :- maplist(differs(X), Xs), apart(Xs).
    differs(X, Y) :- strong X #\\= Y.
    wish(X, N, M) :- M is N + 1, W is 1 + N mod 4, weak X #= W weight M.
    talks(N, Slots) :- length(Slots, N), Slots ins 1..4, apart(Slots), foldl(wish, Slots, 0, _).
"""


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        # With nothing soft the domains stay, but only if they hold a solution.
        ("X in 1..3, Y #> X", ["X in 1..3, Y in 2..sup, Y #> X."]),
        ("X in 1..3, {X > 1, X < 2}", []),
        ("X in [a, b], dif(X, a), dif(X, b)", []),
        ("_X #> _Y, _Y #> _X", []),
        ("_L = [_, _, _], _L ins 1..2, all_different(_L)", []),
        ("X in 1..2, weak Y = 1", ["X = 1, Y = 1.", "X = 2, Y = 1."]),
        ("length(_L, 30), _L ins 1..9, sum(_L, #>, X), X in 1..2, weak X = 2", ["X = 2."]),
        ("X #> 0, weak X #= 7", ["X = 7."]),
        ("X in 1..6, strong even(X), weak \\+ X #< 5", ["X = 6."]),
        ("required X in [a, b], {Y in 1..2, Y > 1}, weak X = b", ["X = b, Y = 2."]),
        ("X in 1..2, {Y >= X}, weak Y =< 1.5", ["X = 1, {Y >= 1, Y =< 1.5}."]),
        (
            "[N, M] ins 0..40, {Cost = 2.5*N + 0.3*M}, strong Cost = 11.2, weak N >= 4",
            ["N = 4, M = 4, Cost = 11.2."],
        ),
        ("[A, B] ins 1..30, {Area = A * B}, strong Area = 221, weak A < B", ["A = 13, B = 17, Area = 221."]),
        # Past 64 bits.
        (
            "[A, B] ins 1..30, weak A #= 3 weight 10^30 + 1, weak A #= B weight 10^30, weak B #= 4 weight 10^30 + 2",
            ["A = 3, B = 4."],
        ),
        (
            "_Big is 10^30, X #> _Big, X #< _Big + 1000, weak X mod 997 #= 0, weak X #> _Big + 5, _Y is _Big mod 997",
            None,
        ),
    ],
)
def test_answers(goal, expected):
    assert answers(goal, PROGRAM) == ([f"X = {10**30 + -(10**30) % 997}."] if expected is None else expected)


def test_an_infinite_domain_that_must_be_enumerated_is_named():
    assert "its domain 4..sup is infinite" in error_of("X #> 0, weak X #> 3")
    assert "expected an integer" in error_of("X in [a, 1, 2], weak X #> 1")


def test_cp_sat_gives_the_same_answers_in_the_same_order_every_time():
    runs = [answers("talks(9, Slots)", PROGRAM, comparator="unsatisfied_count") for _ in range(3)]
    assert runs == runs[:1] * 3 and len(runs[0]) == 1
    runs = [answers("length(L, 6), L ins 1..4, apart(L)", PROGRAM) for _ in range(2)]
    assert runs[0] == runs[1]
    assert len(set(runs[0])) == len(runs[0]) == 1080


def test_an_interrupt_in_cp_sat_never_passes_for_an_answer(monkeypatch):
    query = program_of(PROGRAM).query("talks(40, Slots)")
    interrupt_during(monkeypatch, query)
    assert not any(answer.proven for answer in query)
    assert query.stopped == "interrupt"


def test_soft_goals_prune_before_all_their_variables_have_values():
    program = """
    wishes([_]).
    wishes([X, Y | Rest]) :- strong (X = 4 ; Y = 0), wishes([Y | Rest]).
    """
    goal = "length(L, 30), L ins 1..4, wishes(L), last(L, 4)"
    assert answers(goal, program, comparator="locally_predicate") == [f"L = [{','.join('4' * 30)}]."]
