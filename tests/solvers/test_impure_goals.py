"""A soft goal on an unbound variable against the same goal on each value: it agrees, or it is refused."""

import pytest

import hclp
from tests.asking import program_of

PROGRAM = r"""
    value(X) :- member(X, [1, 2, 3, a, b]).
    differs(X) :- X \= a.
    distinct_later(X) :- value(X), X \== a.
    not_a(a) :- !, fail.
    not_a(_).
    unless(X) :- ( X = a -> fail ; true ).
    first_big(X) :- member(X, [1, 2, 3]), !, X > 1.
    typed(X) :- integer(X).
    typed_later(X) :- value(X), integer(X).
    sorted(X) :- msort([2, X], [2, _]).
    least(X) :- msort([3, 2], [X|_]).
    quiet(X) :- catch(X > 1, _, fail).
    counted(X) :- aggregate_all(count, member(_, [p, q]), X).
    occurring(X) :- aggregate_all(count, member(X, [1, 1, 2]), 2).
    looked_up(X) :- list_to_assoc([2-two], A), get_assoc(X, A, _).
    stored(X) :- list_to_assoc([k-2], A), get_assoc(k, A, X).
    in_set(X) :- ord_subset([X], [2, 3]).
    flat(X) :- flatten([X], [2]).
    spelt(X) :- format(atom(A), "~w", [X]), A = '2'.
    built(X) :- atom_concat(ty, ped, Name), call(Name, X).
    matched(2) => true.
    matched(_) => fail.
    size([], N) => N = 0.
    size([_|T], N) => size(T, M), N is M + 1.
    sized(X) :- size([p, q], X).
    closure(X) :- maplist([Y]>>(Y = X), [2, 3]).
    free_closure(X) :- maplist(X/[Y]>>(Y = X), [2, 2]).
    each(X) :- maplist([Y]>>integer(Y), [X]).
    filtered(X) :- include(integer, [X], [_]).
    parsed(X) :- phrase(([Y], {integer(Y)}), [X]).
    parsed_later(X) :- phrase(([Y], {member(Y, [1, b]), integer(Y)}), [X]).
    gathered(X) :- setof(Y, Z^member(Y-Z, [3-p, 2-q]), [X|_]).
    required_inside(X) :- required typed(X).
    :- table reached/1, cheapest(min), tabled_test/1.
    reached(1).
    reached(X) :- reached(Y), Y < 3, X is Y + 1.
    cheapest(3). cheapest(2).
    tabled_test(X) :- integer(X).
    m:(typed(X) :- atom(X)).
    m:(within(X) :- maplist(typed, [X])).
    m:(within_later(X) :- member(X, [1, a]), maplist(typed, [X])).
    :- table unbusy/1.
    unbusy(X) :- \+ member(X, [1, a]).
    listed(X) :- memberchk(X, [2, b]).
    marked(X) :- get_attr(X, m, _).
    copied(X) :- copy_term(X, Y), Y = 1, X = 2.
"""
JUDGED = """distinct_later typed_later least counted stored sized free_closure parsed_later gathered reached
    cheapest listed m:within_later python_value""".split()  # noqa: SIM905
REFUSED = """differs not_a unless first_big typed sorted quiet occurring looked_up in_set flat spelt built
    matched closure each filtered parsed required_inside tabled_test m:within marked copied
    unbusy python_test""".split()  # noqa: SIM905


@pytest.fixture(scope="module")
def program():
    program = program_of(PROGRAM)
    program.add_predicate("python_value", 1, lambda: iter([2, "b"]))
    program.add_predicate("python_test", 1, lambda value: value == 2)
    return program


def answers(program, goal):
    return sorted(str(answer) for answer in program.query(goal))


@pytest.mark.parametrize("name", JUDGED)
def test_a_goal_that_sees_no_unbound_variable_gives_every_value_that_meets_it(program, name):
    meeting = answers(program, f"value(X), once({name}(X))")
    assert meeting
    assert answers(program, f"weak {name}(X)") == meeting


@pytest.mark.parametrize("name", REFUSED)
def test_a_goal_that_sees_an_unbound_variable_is_refused(program, name):
    with pytest.raises(hclp.Error, match="needs values"):
        answers(program, f"weak {name}(X)")


@pytest.mark.parametrize("name", JUDGED + REFUSED)
def test_any_goal_is_exact_when_another_gives_it_values(program, name):
    meeting = answers(program, f"value(X), once({name}(X))") or answers(program, "value(X)")
    assert answers(program, f"strong value(X), weak {name}(X)") == meeting
    assert answers(program, f"X in [1, 2, 3, a, b], weak {name}(X)") == meeting


def test_a_later_item_of_memberchk_may_be_the_best(program):
    goal = "best((strong memberchk(X, [1, 5]), weak X = 4), [comparator(weighted_sum)])"
    assert answers(program, goal) == ["X = 5."]
    assert answers(program, "weak memberchk(X, [a, b]), lexicographic([X-[b, a]])") == ["X = b."]


@pytest.mark.parametrize(
    "goal",
    [
        "best((strong once(member(X, [1, 5])), weak X = 4), [comparator(weighted_sum)])",
        "best((strong once(member(X, [1, 5])), weak X = 4), [comparator(worst_case)])",
        "strong once(member(X, [a, b])), lexicographic([X-[b, a]])",
        "strong once(member(X, [1, 5])), criterion(size, X, max)",
    ],
)
def test_a_cut_that_hides_a_better_value_is_refused(program, goal):
    with pytest.raises(hclp.Error, match="needs values"):
        answers(program, goal)


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        (
            "member(A, [1, 2, 3]), weak forall(member(X, [A]), X > 1), weak forall(member(X, [A]), X > 2)",
            "A = 3.",
        ),
        ("weak findall(X, member(X, [1, 2]), L)", "L = [1,2]."),
        (
            "A in 1..3, weak aggregate_all(count, between(1, A, _), 2), weak forall(between(1, A, X), X < 3)",
            "A = 2.",
        ),
        ("weak term_to_atom(f(1), A)", "A = 'f(1)'."),
    ],
)
def test_a_variable_that_is_only_ranged_over_or_computed_needs_no_value(program, goal, expected):
    assert answers(program, goal) == [expected]
