"""Integers beside reals, either-or, and very large numbers: the outside solvers against the exact stores."""

import random
from fractions import Fraction
from itertools import product
from unittest.mock import patch

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import hclp
from hclp.hierarchy import either_or
from hclp.solvers import choice
from hclp.solvers.mixed import milp, solving
from tests.asking import answers, by_back_end, error_of, in_this_process, program_of, solvers_of

FEW = settings(max_examples=settings().max_examples // 8)
METRIC = ["weighted_sum", "worst_case", "least_squares"]
SUMS = st.sampled_from(
    ["X", "Y", "X - Y", "A + X", "2*B - Y", "A - B", "X + 0.5*Y - A", "A * X", "abs(X - Y)"]
)
RELATIONS = st.builds("{} {} {}".format, SUMS, st.sampled_from(["=", "=<", ">="]), st.integers(-2, 3))
WISHES = st.lists(
    st.builds("{} {} weight {}".format, st.sampled_from(["strong", "weak"]), RELATIONS, st.integers(1, 3)),
    min_size=1,
    max_size=4,
)
EITHER = st.builds("({} ; {})".format, RELATIONS, RELATIONS)
APART = st.builds(
    "{} {} {}".format,
    st.sampled_from(["X", "Y", "X - Y", "2*Y - 2*X", "X - Y + A", "2*X + B"]),
    st.sampled_from(["=", "=<", ">=", "<"]),
    st.sampled_from([-1, 0, 0.5, 1, 2]),
)
BOX = "A in 0..2, B in 0..1, {X >= -3, X =< 3, Y >= -3, Y =< 3}"
# Points that tell the sets of these problems apart.
GRID = [Fraction(n, 2) for n in range(-4, 5)]


def outcome(goal, comparator):
    """The score, and which points of a grid are in some answer."""
    program = program_of()
    found = list(program.query(goal, comparator=comparator))
    inside = set()
    for answer in found:
        for point in program.query(
            f"{answer.text[:-1]}, member(X, G), member(Y, G)", G=[float(g) if g % 1 else int(g) for g in GRID]
        ):
            inside.add(tuple(point[name] for name in "ABXY"))
    return {tuple(answer.score.values()) for answer in found}, inside


@FEW
@given(
    st.lists(RELATIONS, max_size=2), WISHES, st.sampled_from([*METRIC, "unsatisfied_weight"]), st.booleans()
)
def test_integers_beside_reals(required, wishes, comparator, by_faces):
    goal = ", ".join([BOX, *(f"required {each}" for each in required), *wishes])
    with by_back_end("stores"):
        expected = outcome(goal, comparator)
    with by_back_end("mixed"), patch.object(choice, "MOST_SPLIT", -1 if by_faces else 99):
        assert outcome(goal, comparator) == expected


@FEW
@given(st.lists(EITHER, min_size=1, max_size=3), WISHES, st.sampled_from([*METRIC, "unsatisfied_weight"]))
def test_deferred_disjunctions_give_the_same_valuations(required, wishes, comparator):
    goal = ", ".join([BOX, *wishes, *(f"required {each}" for each in required)])
    expected = outcome(goal, comparator)
    with patch.object(either_or, "MOST_SPLITS", 0):
        assert outcome(goal, comparator) == expected


@FEW
@given(
    st.lists(st.builds("({} ; {})".format, APART, APART), min_size=1, max_size=3),
    st.lists(APART, min_size=1, max_size=4),
    st.sampled_from(["weighted_sum", "unsatisfied_weight"]),
)
def test_differences_of_reals_on_a_grid(required, wishes, comparator):
    goal = ", ".join(
        [
            BOX,
            *(f"weak {each} weight {n}" for n, each in enumerate(wishes, 1)),
            *(f"required {each}" for each in required),
        ]
    )
    try:
        expected = outcome(goal, comparator)
    except hclp.QueryError:
        reject()
    with patch.object(either_or, "MOST_SPLITS", 0):
        assert outcome(goal, comparator) == expected


@FEW
@given(st.lists(RELATIONS, max_size=2), WISHES)
def test_scip_in_place_of_z3(required, wishes):
    goal = ", ".join([BOX, *(f"required {each}" for each in required), *wishes])
    with by_back_end("stores"):
        expected = outcome(goal, "weighted_sum")
    with (
        by_back_end("mixed"),
        in_this_process(),
        patch.multiple(solving, DESCENT_EFFORT=1, on_a_grid=lambda *_, **__: None),
    ):
        assert outcome(goal, "weighted_sum") == expected


def test_scip_is_not_believed_within_its_tolerance():
    goal = "[A, B] ins 0..40, {X >= 0, Y >= 0, X =< 5 * A, Y =< 5 * B}, A + B #=< 1, weak X = 5 weight 1.00000001, weak Y = 5, weak A + X + B >= -1"
    off_the_grid = patch.multiple(solving, DESCENT_EFFORT=1, on_a_grid=lambda *_, **__: None)
    with in_this_process(), off_the_grid, by_back_end("mixed"):
        assert answers(goal, comparator="weighted_sum") == ["A = 1, B = 0, X = 5, Y = 0."]
        with patch.object(milp, "proposal", lambda *_: milp.Proposal(None, False)):
            assert answers(goal, comparator="weighted_sum") == ["A = 1, B = 0, X = 5, Y = 0."]


TAGS = """
    tags(N, Tags) :- numlist(1, N, Is), maplist(tag, Is, Tags), clear(Tags).
    tag(I, p(X, Y)) :- AX is I * 7 mod 23, AY is I * 11 mod 17, weak X = AX weight I, weak Y = AY weight I.
    clear([]).
    clear([T|Ts]) :- maplist(apart(T), Ts), clear(Ts).
    apart(p(X, Y), p(U, V)) :- required (X + 10 =< U ; U + 10 =< X ; Y + 10 =< V ; V + 10 =< Y).
"""


def test_many_disjunctions_are_one_hierarchy():
    query = program_of(TAGS).query("tags(6, Tags)", comparator="weighted_sum")
    answer = next(query)
    assert answer.proven
    assert query.progress.hierarchies < 500
    assert all(
        max(abs(a - b) for a, b in zip(p.args, q.args, strict=True)) >= 10
        for p, q in product(answer["Tags"], repeat=2)
        if p != q
    )


@pytest.mark.parametrize(
    "rest",
    [
        "( {X > 4} -> S = high ; S = low )",
        "( X = 7 -> S = seven ; S = other )",
        "{Z = X + 1}, ( Z = 8 -> S = seven ; S = other )",
        "\\+ {X > 4}",
        "findall(x, {X > 4}, S)",
        "( inf(X, S) -> true ; S = none )",
        "{X >= 1, X =< 5}, S is X + 1",
        "{X >= 1, X =< 5}, ( var(X) -> S = open ; S = known )",
        "!",
    ],
)
def test_a_goal_that_could_see_a_deferred_disjunction_sees_its_alternatives(rest):
    program = f"p(X, S) :- weak X = 4, required (X =< 1 ; X >= 5), {rest}."
    expected = answers("p(X, S)", program, comparator="weighted_sum")
    with patch.object(either_or, "MOST_SPLITS", 0):
        assert answers("p(X, S)", program, comparator="weighted_sum") == expected


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("weak X = -1, required (X = -1 ; X < -1)", ["X = -1."]),
        ("weak X = -1, required (X < -1 ; X = -1)", ["X = -1."]),
        ("weak X =< 0, required (X < -1 ; X > 0)", ["{X >= -3, X < -1}."]),
    ],
)
def test_a_cost_that_an_alternative_only_approaches_is_no_tie(goal, expected):
    with patch.object(either_or, "MOST_SPLITS", 0):
        assert answers(f"{{X >= -3, X =< 3}}, {goal}", comparator="weighted_sum") == expected


def test_no_best_is_still_said_of_deferred_disjunctions():
    with patch.object(either_or, "MOST_SPLITS", 0):
        assert "no best" in error_of("weak X = 4, required (X < 3 ; X > 5)", comparator="weighted_sum")


@pytest.mark.parametrize("seed", range(12))
def test_weights_and_coefficients_of_any_length(seed):
    chance = random.Random(seed)

    def long():
        return chance.choice(
            [1 / chance.randint(1, 7), chance.random(), 10**30 + chance.randint(0, 3)][seed % 3 :][:2]
        )

    wishes = [(chance.randrange(3), chance.randrange(9), long()) for _ in range(12)]
    factors = [long() for _ in range(3)]
    most = sum(factors) * 4

    def exact(number):
        return Fraction(repr(number))

    def cost(values):
        return sum(exact(weight) for at, value, weight in wishes if values[at] != value)

    allowed = [
        v
        for v in product(range(9), repeat=3)
        if sum(exact(k) * x for k, x in zip(factors, v, strict=True)) <= exact(most)
    ]
    goal = f"L = [_A, _B, _C], L ins 0..8, {{{' + '.join(f'{k!r} * _{x}' for k, x in zip(factors, 'ABC', strict=True))} =< {most!r}}}"
    goal += "".join(f", weak _{'ABC'[at]} = {value} weight {weight!r}" for at, value, weight in wishes)
    with by_back_end("cp_sat"):
        query = program_of().query(goal)
        found = sorted(tuple(answer["L"]) for answer in query)
    least = min(map(cost, allowed))
    assert found == [values for values in allowed if cost(values) == least]
    assert solvers_of(query) == {"CP-SAT"}


@pytest.mark.parametrize(
    ("goal", "comparator", "expected"),
    [
        ("[V, T] ins 0..1, V + T #=< 1, L #=< 300, V #==> L #=< 40, T #==> L #=< 85, weak V #= 1, weak T #= 1, lexicographic([L-max])", None, ["V = 0, T = 1, L = 85."]),
        ("[S, B] ins 0..sup, weak 4 * S + 10.5 * B = 29", "weighted_sum", ["S = 2, B = 2."]),
        ("N in 0..sup, {2.5 * N =< 11}, criterion(many, N, max)", None, ["N = 4."]),
        ("[A, B] ins 0..sup, A + B #>= 2, criterion(a, A, min), criterion(b, B, min)", None, ["A = 0, B = 2.", "A = 1, B = 1.", "A = 2, B = 0."]),
        ("[W, H] ins 1..300, weak W * H = 600, weak W = 2 * H", "weighted_sum", ["W = 35, H = 17."]),
        ("[T, N] ins 1..900, T + N #= 45, weak T / N = 3.5", None, ["T = 35, N = 10."]),
        ("[T, N] ins 1..900, weak T / N = 3.5, weak T + N = 900", None, ["T = 700, N = 200."]),
        ("[A, B] ins 0..200, weak A + X = 30, weak B + X = 70, weak A + B = 96, weak X = 2", "worst_case", ["A = 28, B = 68, X = 2."]),
        ("[A, B] ins 0..1000, _K is 1 / 3, A + B #=< 700, lexicographic([(_K * A + B)-max])", None, ["A = 0, B = 700."]),
        ("[A, B] ins 0..99, A + B #= 101, A #< B, {M >= 0}, weak A = M, weak B = M", "least_squares", ["A = 50, B = 51, M = 50.5."]),
    ],
)  # fmt: skip
def test_what_enumeration_cannot_do(goal, comparator, expected):
    assert sorted(answers(goal, comparator=comparator)) == expected


@pytest.mark.parametrize("goal", ["X #> 0, Y #> X, lexicographic([Y-max])", "X #> 0, Y #> X, weak X = 3"])
def test_integers_that_stay_unbounded_are_an_error(goal):
    with pytest.raises(hclp.QueryError, match=r"infinite|no best"):
        answers(goal)


@pytest.mark.parametrize("comparator", METRIC)
@pytest.mark.parametrize("domain", ["0..sup", "inf..9", "0..1000000000000"])
@pytest.mark.parametrize("wish", ["A #= 5", "A = 5", "5 =:= A"])
def test_the_distance_of_a_variable_whose_values_cannot_be_listed(comparator, domain, wish):
    assert answers(f"A in {domain}, weak {wish}", comparator=comparator) == ["A = 5."]


@pytest.mark.parametrize("comparator", ["weighted_sum", "least_squares"])
def test_a_cost_that_is_never_reached_needs_no_enumeration(comparator):
    goal = "[A, B, C] ins 0..60, {X > A + 0.5 * B, X =< C}, weak X = 7, weak A = 5 weight 2, weak B = 4 weight 2, weak C = 7"
    assert "no best" in error_of(goal, comparator=comparator)
    assert "no best" in error_of(f"{goal} ; X = 9, weak X = 0", comparator=comparator)
    beaten = f"{goal}, weak X = 3 ; X = 1, weak X = 0"
    assert answers(beaten, comparator=comparator) == ["X = 1."]
    reached = "[A, B] ins 0..60, {X > A + B}, strong X = -1, weak A = 9 ; X = 1, strong X = 0, weak X = 99"
    assert answers(reached, comparator=comparator) == ["X = 1."]


def test_the_cost_of_a_cardinality_with_an_unbounded_item():
    goal = "A in 0..sup, B in 1..2, C in 0..999, strong global_cardinality([A, B], [1-1, 2-1], [cost(C, [[1, 2], [3, 9]])]), weak C = 0"
    assert answers(goal, comparator="weighted_sum") == ["A = 2, B = 1, C = 5."]


def test_a_schedule_with_no_horizon_goes_to_cp_sat():
    goal = "length(_Ss, 12), _Ss ins 0..sup, numlist(1, 12, _Ds), serialized(_Ss, _Ds), maplist({End}/[S, D]>>(S + D #=< End), _Ss, _Ds), lexicographic([End-min])"
    query = program_of().query(goal)
    assert (list(map(str, query)), solvers_of(query)) == (["End = 78."], {"CP-SAT"})


def test_the_constraint_that_forces_enumeration_is_named():
    warnings = []
    program = program_of(
        "even(L) :- sum_list(L, S), S mod 2 =:= 0.\np(L) :- length(L, 9), L ins 0..9,\n weak even(L).",
        warnings,
    )
    assert next(program.query("p(L)")).proven
    [warning] = warnings
    assert (
        "weak even(L) at text:3 keeps a large problem from the solvers, since it is a Prolog goal" in warning
    )
    list(program.query("length(L, 2), L ins 0..9, weak even(L)"))
    assert len(warnings) == 1
