"""Propagation, reflection, labelling order and errors, by example."""

import math
import subprocess
import sys

import pytest

from tests.asking import answers, error_of, program_of

FACTORIAL = "factorial(0, 1). factorial(N, F) :- N #> 0, M #= N - 1, F #= N * G, factorial(M, G)."


@pytest.mark.parametrize(
    ("goal", "domain"),
    [
        ("true", "inf..sup"),
        ("_X = 3", "3..3"),
        ("_X #> 2", "3..sup"),
        ("_X #\\= 3", "inf..2\\/4..sup"),
        ("_X in 7 \\/ 1..3 \\/ 4", "1..4\\/7"),
        ("_X in 0..100000000000000000000", "0..100000000000000000000"),
        ("_X in [red, 3, 0.5, 1], _X #\\= 3", "[1,red,0.5]"),
        ("_X #\\= red", "\\[red]"),
        ("_X #\\= 3, _X in [red, 3, green]", "[red,green]"),
        ("_X in 1..100 \\/ [none]", "1..100\\/[none]"),
        ("_X * _X #= 144", "-12\\/12"),
        ("abs(_X) #= 3", "-3\\/3"),
        ("2 ^ _X #= 1024", "10..10"),
        ("_X ^ 3 #= -(10 ^ 30)", "-10000000000.. -10000000000"),
        ("_X // 3 #= 2", "6..8"),
        ("_X div 3 #= -2", "-6.. -4"),
        ("_X in 0..1000, _X mod 7 #= 2, _X #< 10", "2\\/9"),
        ("_Y in 1..3 \\/ 7, _X #= _Y + 2", "3..5\\/9"),
        ("_Y #> 10 ^ 400, _X #= 2 * _Y - 2 * 10 ^ 400", "2..sup"),
        ("[_Y, _Z] ins 1..2, _X in 1..3, all_distinct([_X, _Y, _Z])", "3..3"),
        ("[_Y, _Z] ins 1..2, _X in 1..4, all_different([_X, _Y, _Z])", "1..4"),
        ("[_Y, _Z] ins [a, b], _X in [a, b, c, d], all_distinct([_X, _Y, _Z])", "[c,d]"),
        ("element(_, [10, 20, 40], _X)", "10\\/20\\/40"),
        ("tuples_in([[_X, _Y]], [[1, a], [2, b], [4, a]]), _Y = a", "1\\/4"),
        ("_X in 0..9, cumulative([task(0, 4, _, 1, a), task(_X, 2, _, 1, b)])", "4..9"),
        ("_X in 0..9, serialized([1, _X], [3, 2])", "4..9"),
        ("circuit([2, _X, _, _])", "3..4"),
        ("_X in 0..9, lex_chain([[3, 5], [_X, 4]])", "4..9"),
        ("_Y in 1..3, zcompare(_X, _Y, 3)", "[<,=]"),
    ],
)
def test_domains(goal, domain):
    assert answers(f"findall(_D, ({goal}, fd_dom(_X, _D)), [_Found]), _Found == ({domain})") == ["true."]


@pytest.mark.parametrize(
    ("goal", "holds"),
    [
        ("X #\\= Y, X = Y", False),
        ("X #> Y, X = Y", False),
        ("all_different([X, Y]), X = Y", False),
        ("X in 1..3, Y in 4..6, X = Y", False),
        ("X in 1..3, X = red", False),
        ("X in 1..3, X = 2.0", True),
        ("X in 1..3, X = f(_)", False),
        ("2 * X #= 2 * Y + 1", False),
        ("X #= 1 // 0", False),
        ("X #= 2 ^ -1", False),
        ("X in 3..1", False),
        ("X + Y #= Z, [X, Z] = [Y, red]", False),
        ("[X, Y] ins 0..1000, X #> Y, Y #> X", False),
        ("0.5 #= 1r2", True),
        ("transpose([[1], [2, 3]], _)", False),
        ("fd_var(_)", False),
        ("X #> 0, fd_var(X), fd_inf(X, 1), fd_sup(X, sup), fd_size(X, sup)", True),
        ("X #= Y, X == Y", True),
        ("element(1, [X], Y), X == Y", True),
        ("B #<==> X #= Y, X = Y, B == 1", True),
        ("B #<==> 1 // X #= 1, X = 0, B == 0", True),
        ("Y in [1, red], X #> 0 #\\/ Y #= red, X = Y, X == 1", True),
        ("Y in [1, red], X #> 0 #\\/ Y #= red, Y = X, X == 1", True),
        ("X in 1..3, freeze(X, Y = seen), X #> 2, Y == seen", True),
        ("N in 1..10, {Cost = 2.5 * N}, N #= 4, Cost == 10", True),
        ("N in 1..10, {Cost = 2.5 * N}, Cost = 11", False),
        ("W in [0.5, 1.0], {2 * W = 2}", True),
        ("transpose([[1, 2, 3], [4, 5, 6]], [[1, 4], [2, 5], [3, 6]])", True),
        ("length(Xs, 5000), Xs ins 0..1, sum(Xs, #=, 5000), ground(Xs)", True),
        (
            "numlist(1, 5000, Ns), foldl([N, S, abs(S) + N]>>true, Ns, X, E), Y #= E, X = 0, Y == 12502500",
            True,
        ),
    ],
)
def test_truth(goal, holds):
    assert answers(f"\\+ \\+ ({goal})") != [] if holds else answers(f"\\+ ({goal})") != []


@pytest.mark.parametrize(
    "goal",
    [
        "X #> Y, Y #> X, X #> 0",
        "X #> 1, X #> X * X * X * X * X * X * X * X * X * X * X * X",
        "[X, Y] ins 0..1000000000000000000, X #> Y, Y #> X",
    ],
)
def test_propagation_ends_in_endless_domains_and_values_are_still_checked(goal):
    assert answers(f"\\+ \\+ ({goal}, fd_inf(X, Low), \\+ X = Low)") != []


def test_a_time_limit_stops_propagation():
    query = program_of().query("[X, Y] ins 0..16000000, X #> Y, Y #> X", time_limit=0.05)
    assert (list(query), query.stopped) == ([], "time_limit")


def test_arithmetic_runs_both_ways():
    assert answers("factorial(300, F)", FACTORIAL) == [f"F = {math.factorial(300)}."]
    assert answers("once(factorial(N, 120))", FACTORIAL) == ["N = 5."]


@pytest.mark.parametrize(
    ("options", "order"),
    [
        ("[]", "11 12 21 22 31 32"),
        ("[down]", "32 31 22 21 12 11"),
        ("[ff]", "11 21 31 12 22 32"),
        ("[ffc]", "11 21 31 12 22 32"),
        ("[min]", "11 12 21 31 22 32"),
        ("[min, enum]", "11 12 21 22 31 32"),
        ("[max, down]", "32 31 22 21 12 11"),
        ("[max, bisect]", "11 12 21 22 31 32"),
        ("[max(X + Y)]", "32 22 31 12 21 11"),
        ("[min(Y), max(X)]", "31 21 11 32 22 12"),
    ],
)
def test_labelling_order(options, order):
    found = answers(f"X in 1..3, Y in 1..2, labeling({options}, [X, Y])")
    assert found == [f"X = {x}, Y = {y}." for x, y in order.split()]


def test_constants_are_labelled_as_listed_after_any_integers():
    assert answers('X in [red, 2, 0.7, "s", 1], indomain(X)') == [
        f"X = {value}." for value in (1, 2, "red", 0.7, '"s"')
    ]


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ("X #> 0, label([1, X])", "cannot enumerate item 2 of [1, _A], whose domain 1..sup is infinite"),
        ("label([_])", "whose domain inf..sup is infinite"),
        ("X in 1..2, labeling([min(X + _)], [X])", "leaves the objective"),
        ("label([f(x)])", "found f(x)"),
        ("label(_)", "instantiation error"),
        ("labeling([fast], [])", "expected a labeling option, found fast"),
        ("labeling([ff, min], [])", "at most one labeling option of each kind"),
        ("labeling([up, up], [])", "each labeling option at most once"),
        ("_ in a..b", "in/2: expected a domain such as"),
        ("_ in 1.._", "instantiation error"),
        ("_ in [f(x)]", "found f(x)"),
        ("_ #= 1 + red", "#=/2: expected an integer expression, found red"),
        ("_ #< 1.5", "expected an integer expression, found 1.5"),
        ("W in [0.7, 0.5], W #> 0", "expected an integer, found 0.7"),
        ("_ #<==> 2", "found 2"),
        ("_ #\\/ all_different([])", "found all_different([])"),
        (
            "tuples_in([[_, _]], [[1, 2], [3]])",
            "tuples_in/2: expected a list of length 2, to match the others, found [3]",
        ),
        ("tuples_in([[_]], [[_]])", "instantiation error"),
        ("scalar_product([1], [_, _], #=, 0)", "expected a list of length 1"),
        ("sum([1], =, 1)", "unknown relation"),
        ("global_cardinality([_], [1-_, 1-_])", "distinct keys"),
        ("cumulative([job(1)])", "found job(1)"),
        ("disjoint2([r(1, 2)])", "found r(1, 2)"),
        ("automaton([_], [start(a)], [])", "found start(a)"),
        ("zcompare(less, 1, 2)", "found less"),
        ("X = X + 1, _ #= X", "cyclic"),
        ("_ #= 7 ^ (10 ^ 12)", "too large"),
    ],
)
def test_errors(goal, message):
    assert message in error_of(goal)


def test_an_error_leaves_the_store_usable():
    program = program_of()
    goal = "X in 1..3, Y #= X + 1, catch(X #> 1 #/\\ oops, _, true), X = 1"
    assert [str(answer) for answer in program.query(goal)] == ["X = 1, Y = 2."]


def test_plain_programs_load_no_solver():
    script = (
        "import hclp, sys; print(*hclp.Program().query('X in 1..3, X * X #> 4, label([X])'));"
        "print(sorted({'gmpy2', 'z3', 'ortools'} & set(sys.modules)))"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert result.stdout == "X = 3.\n[]\n"


@pytest.mark.parametrize("label", ["required", "weak"])
@pytest.mark.parametrize("unified", ["f(B) = f(C)", "f(C) = f(B)"])
def test_integer_arithmetic_just_after_unifying_with_a_mixed_domain(label, unified):
    assert answers(f"B in 1..4, C in [1, 2, blue], {label} ({unified}, B + 1 #> 2)") == ["B = 2, C = 2."]


def test_a_table_spells_its_numbers_whatever_table_came_before():
    goal = "_X in [1.0, 2.0, 3.0], member(_N, [2.0, 2, 2.0]), tuples_in([[_X]], [[_N]])"
    assert answers(f"findall(_X, ({goal}), Xs)") == ["Xs = [2.0,2,2.0]."]
