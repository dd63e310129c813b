"""Method constraints, read-only variables and solver(houria)."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.asking import answers, error_of, program_of
from tests.houria.oracle import is_solution_graph
from tests.oracles.arithmetic import parse_answer, relation_text, solution
from tests.oracles.hierarchies import COMPARATORS, LEVELS, merit

PROGRAM = """
    :- method(name(F, L, N), [N], atomic_list_concat([F, L], ' ', N)).
    :- method(name(F, L, N), [F, L], atomic_list_concat([F, L], ' ', N)).
    :- method(shout(A, B), [B], upcase_atom(A, B)).
    :- method(ratio(A, B, R), [R], R is A / B).
    :- method(ratio(A, B, R), [A], A is R * B).
    :- method(total(Items, Sum), [Sum], sum_list(Items, Sum)).
    :- method(above(X, Y), [Y], {Y > X}).
    :- method(broken(A), [A], nosuch(A)).
"""


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("required shout(A, B), A = hi, atom(B)", ["A = hi, B = 'HI'."]),
        ("required shout(hi, 'NO')", []),
        ("required shout(A, 'HI'), weak A = ho weight 2, weak A = hi", ["A = hi."]),
        ("required shout(A, B), strong B = 'HI', weak A = ho", ["A = ho, B = 'HO'."]),
        ("required shout(A, B)", ["{shout(A, B)}."]),
        ("weak shout(hi, 'HI'), weak shout(hi, B)", ["B = 'HI'."]),
        (
            "required name(F, L, N), weak N = 'a b' weight 2, weak F = c, weak L = d",
            ["F = a, L = b, N = 'a b'.", "F = c, L = d, N = 'c d'."],
        ),
        ("required name(read_only(F), L, N), strong N = 'a b', weak F = a", ["F = a, L = b, N = 'a b'."]),
        ("required total([A, B], S), weak A = 1, weak B = A + 1, weak S = 9", ["A = 1, B = 2, S = 3."]),
        (
            "required shout(A, B), required B \\= 'HI', weak A = hi weight 2, weak A = ho",
            ["A = ho, B = 'HO'."],
        ),
        ("required Y = read_only(X) * 2, required Y =< 5, medium X = 3, weak X = 2", ["Y = 4, X = 2."]),
        ("required Y = read_only(X) + 1, Y = 10, weak X = 9", ["Y = 10, X = 9."]),
        ("strong Y = read_only(X), medium Y = 1, weak X = 2", ["Y = 2, X = 2."]),
        (
            "required Y = read_only(X) + 1, strong member(X, [1, 2, 3]), weak Y > 2",
            ["Y = 3, X = 2.", "Y = 4, X = 3."],
        ),
        ("required shout(A, B), strong member(A, [hi, ho]), required B \\= 'HI'", ["A = ho, B = 'HO'."]),
        ("required Y = read_only(X) + 1, {abs(X) = 3}", ["Y = -2, X = -3.", "Y = 4, X = 3."]),
        ("K = a, required _Y = read_only(_X) * 2, {_X =< 1, _Y > 5} ; K = b, weak fail", ["K = b."]),
        ("required ratio(A, 0.5, R), weak A = 0.5, weak R = 1", ["A = 0.5, R = 1."]),
        ("required above(X, Y), weak X = 1", ["X = 1, {Y > 1}."]),
        # A method that fails or raises.
        ("required name(F, L, N), strong N = 'a b c', weak N = 'd e'", ["F = d, L = e, N = 'd e'."]),
        ("required name(_, _, 'a b c')", []),
        ("required ratio(1, 0, _)", []),
        ("medium ratio(A, B, R), strong A = 1, strong B = 0, weak R = 7", ["A = 1, B = 0, R = 7."]),
        ("required ratio(A, B, R), strong B = 0, medium A = 1, weak R = 7", ["A = 0, B = 0, R = 7."]),
        ("member(B, [0, 2]), required ratio(1, B, R)", ["B = 2, R = 0.5."]),
    ],
)
def test_method_constraints(goal, expected):
    assert sorted(answers(goal, PROGRAM)) == expected


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("required A = W * H, strong A = 12, weak H = 4", ["A = 12, W = 3, H = 4."]),
        ("required I = V / R, strong I = 2, strong V = 10, weak R = 1", ["I = 2, V = 10, R = 5."]),
        ("strong X + Y = 10, medium X - Y = 2, weak X = 0", ["X = 0, Y = 10."]),
        ("required P = p(X, Y), strong P = p(1, 2), weak X = 3", ["P = p(1,2), X = 1, Y = 2."]),
        ("strong P = p(X, Y), medium X = 1, weak Y = b", ["P = p(1,b), X = 1, Y = b."]),
        ("strong X > 3, medium X = 1, weak X = 4", ["X = 4."]),
    ],
)
def test_the_planner_alone(goal, expected):
    assert answers(goal, solver="houria") == expected


def test_the_answer_says_when_the_planner_was_alone():
    program = program_of(PROGRAM)
    assert "planner alone" in next(program.query("strong shout(A, B), weak A = hi")).report()
    assert not next(program.query("weak A = hi")).by_planner_alone


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        (
            "required shout(A, C), required shout(B, C), required shout(D, A)",
            "together: shout(_A, _B) at query:1; shout(_C, _B) at query:1",
        ),
        ("required shout(A, B), required shout(B, A)", "no solution graph"),
        ("weak broken(_)", "unknown procedure nosuch/1"),
        ("shout(a, _)", "it is a method constraint"),
        ("method(f(A), [B], true)", "a list of arguments of its head"),
    ],
)
def test_errors(goal, message):
    assert message in error_of(goal, PROGRAM)


EQUATIONS = st.tuples(
    st.tuples(*[st.sampled_from([0, 1, 2])] * 3).filter(any), st.just("="), st.integers(0, 5)
)


def has_graph(equations):
    """Whether each equation can compute a variable of its own, with no cycle."""
    uses = [{i for i, c in enumerate(coefficients) if c} for coefficients, _, _ in equations]
    methods = ([(used - {output}, [output]) for output in used] for used in uses)
    return any(map(is_solution_graph, product(*methods)))


@given(
    st.lists(st.tuples(st.sampled_from(LEVELS), st.integers(1, 3), EQUATIONS), min_size=1, max_size=5),
    st.sampled_from(COMPARATORS),
)
def test_answers_are_those_of_the_best_graphs(soft, comparator):
    graphs = []
    for chosen in product((True, False), repeat=len(soft)):
        equations = [equation for (_, _, equation), is_chosen in zip(soft, chosen, strict=True) if is_chosen]
        if has_graph(equations):
            graphs.append((merit(comparator, soft, chosen), equations))
    best = [equations for value, equations in graphs if value == max(graphs)[0]]
    goal = "_ = [X, Y, Z], " + ", ".join(
        f"{level} {relation_text(e, 'XYZ')} weight {w}" for level, w, e in soft
    )
    found = [
        parse_answer(answer, "XYZ")[0] for answer in answers(goal, comparator=comparator, solver="houria")
    ]

    def within(inner, outer):
        return all(solution([*inner, (c, "=\\=", k)], 3) is None for c, _, k in outer)

    assert all(any(within(graph, answer) for answer in found) for graph in best)
    assert all(any(within(answer, graph) for graph in best) for answer in found)
