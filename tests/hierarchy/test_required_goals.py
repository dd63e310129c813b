"""A required goal that is not pure Prolog, against trying every value first and calling it afterwards."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hclp.solvers import choice
from tests.asking import answers, error_of, program_of

PROGRAM = r"""
    busy(1, ann). busy(2, bob).
    free(Hour) :- \+ busy(Hour, _).
    larger(X, Y, X) :- X >= Y, !.
    larger(_, Y, Y).
    kind(1, odd) :- !.
    kind(3, odd) :- !.
    kind(_, even).
    matched(2) => true.
    matched(_) => fail.
    wishing(X, Y) :- member(X, [1, 2]), X \== 1, weak Y = 3.
    later(A-B) :- required X \== Y, [X, Y] ins 1..2, weak X = 1, weak Y = 1, A-B = X-Y.
"""
GOALS = [
    r"A \== B",
    "is_set([A, B])",
    "msort([A, B], [A, B])",
    "memberchk(A, [1, 2])",
    r"\+ busy(A, _)",
    "free(B)",
    "larger(A, B, 3)",
    "larger(A, 2, B)",
    "kind(A, even)",
    "matched(B)",
    "once(member(A, [3, 1]))",
    "forall(member(_X, [A, B]), _X > 1)",
    "aggregate_all(count, member(A, [1, 1, 3]), B)",
    r"(A @> B ; A == 1)",
]
PREFERENCES = [
    "label([A, B])",
    "weak A = 1, weak B = 1",
    "strong A = 3, weak B > A",
    "lexicographic([A-max, B-min])",
    "criterion(a, A, min), criterion(b, B, max)",
    r"weak A \== 2, weak B = 2",
]


@pytest.fixture(scope="module")
def program():
    return program_of(PROGRAM)


@given(
    goals=st.lists(st.sampled_from(GOALS), min_size=1, max_size=2, unique=True),
    preference=st.sampled_from(PREFERENCES),
    comparator=st.sampled_from(["unsatisfied_weight", "weighted_sum", "worst_case", "satisfied_count"]),
    label=st.sampled_from(["required {}", "{{{}}}"]),
    most_enumerated=st.sampled_from([500, 500, 1]),
)
def test_the_answers_are_those_of_trying_every_value(
    program, goals, preference, comparator, label, most_enumerated
):
    def found(goal):
        return {str(answer) for answer in program.query(goal, comparator=comparator)}

    expected = found(f"member(A, [1, 2, 3]), member(B, [1, 2, 3]), {', '.join(goals)}, {preference}")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(choice, "MOST_ENUMERATED", most_enumerated)
        assert found(f"[A, B] ins 1..3, {', '.join(map(label.format, goals))}, {preference}") == expected


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("required msort([2, 1], L), length(L, N)", ["L = [1,2], N = 2."]),
        ("required larger(3, 2, M), N is M + 1", ["M = 3, N = 4."]),
        ("required findall(_H, busy(_H, _), L), length(L, N)", ["L = [1,2], N = 2."]),
        ('required format(atom(A), "~w", [1]), atom_length(A, N)', ["A = '1', N = 1."]),
        (r"(required \+ busy(1, _) -> X = free ; X = busy)", ["X = busy."]),
        ("(required forall(member(Y, [1, 2]), Y > 1) -> X = all ; X = some)", ["X = some."]),
        ("A in 1..2, required kind(A, K), label([A])", ["A = 1, K = odd.", "A = 2, K = even."]),
        ("A in 1..3, required wishing(A, B)", ["A = 2, B = 3."]),
        ("required memberchk(A, [1, 2]), weak A = 2", ["A = 2."]),
        ("required free(A), A in 1..3, label([A])", ["A = 3."]),
        (r"required A \== 1, weak A = 1, weak A = 2", ["A = 2."]),
        (r"required A \== B", [r"{A \== B}."]),
        (r"required A \== B, A = B", []),
        ("later(P)", ["P = 1-2.", "P = 2-1."]),
        ("{A >= 1}, required free(A), weak A = 2, weak A = 5", ["A = 5."]),
    ],
)
def test_outputs_and_variables_with_no_domain(goal, expected):
    assert sorted(answers(goal, PROGRAM)) == expected


def test_a_goal_that_never_gets_its_values_is_refused():
    assert "the required goal free(_A) needs values" in error_of("{A >= 1}, required free(A)", PROGRAM)
