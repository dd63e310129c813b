"""What the comparison with SWI-Prolog cannot show: constraints, determinism, state, limits and wording."""

import re

import pytest

from tests.asking import answers, error_of, program_of

SOLUTIONS = {
    "_X is 1r3 ** 20000, term_hash(_X, _H), ( integer(_H) -> Y = yes )": "Y = yes",
    "dif(X, a), memberchk(X, [a, b, c])": "X = b",
    "{X > 1}, memberchk(k-X, [j-5, k-1, k-2, k-3])": "X = 2",
    "X in 2..3, nth1(X, [a, b, c, d], Y)": "X = 2, Y = b | X = 3, Y = c",
    "freeze(N, N > 1), once(length(L, N))": "N = 2, L = [_,_]",
    "X in 3..4, between(1, 9, X)": "X = 3 | X = 4",
    "numlist(1, 40000, _L), memberchk(39999, _L), \\+ memberchk(0, _L), nth1(30000, _L, X), \\+ nth0(40000, _L, _)": "X = 30000",
    "limit(2, (member(N, [1, 2, 3]), weak X = N, strong X >= 2))": "N = 2, X = 2",
    "distinct(N, (member(N-W, [1-3, 1-1, 2-2]), weak 0 = 1 weight W))": "N = 2, W = 2",
    "foreach(member(_N, [1, 2, 2]), weak X = _N)": "X = 2",
    "findnsols(1, _X, (dif(_X, a) ; true), [Y]), Y = a": "Y = a",
    "aggregate_all(max(_X), member(_X, [b, c, a]), M), aggregate_all(min(_K, _V), member(_K-_V, [b-1, a-2]), N)": "M = c, N = min(a,2)",
    "ht_new(_T), ht_put(_T, a, 1), (ht_put(_T, a, 2), ht_put(_T, b, 3), fail ; ht_pairs(_T, P))": "P = [a-1]",
    "ht_pairs(_T, [b-1, a-2]), ht_del(_T, b, V), ht_put(_T, c, 5, 0, Old), ht_keys(_T, K)": "V = 1, Old = 0, K = [a,c]",
    "empty_nb_set(_S), forall(member(_X, [b, a, b]), add_nb_set(_X, _S)), nb_set_to_list(_S, L)": "L = [a,b]",
    "getrand(_S), random(_A), setrand(_S), random(_B), _A == _B": "true",
    "gensym(a, X), gensym(a, Y), reset_gensym(a), gensym(a, Z)": "X = a1, Y = a2, Z = a1",
    'indent_lines("> ", "a\\n\\n b\\n", I), dedent_lines("  a\\n   b", D, []), string_lines(S, [x, "y"])': 'I = "> a\\n\\n>  b\\n", D = "a\\n b", S = "x\\ny\\n"',
    "varnumbers(f('$VAR'(1), '$VAR'(0), '$VAR'(1)), T), comma_list(C, [a, b, c]), pi_head(p//1, H)": "T = f(_A,_,_A), C = (a,b,c), H = p(_,_,_)",
    "A is cot(pi / 4), B is log(2, 8), C is trunc(-1.5), D is truncate(log2(1024))": "A = 1.0000000000000002, B = 3.0, C = -1, D = 10",
    "_X is 6 ** 100000, _Y is 10 ** 100000, gcd(_X, _Y) =:= 2 ** 100000, lcm(_X, -_Y) =:= 30 ** 100000": "true",
    "free_variables(_X^p(_X, A, B, \\+ q(_)), B, [C], L)": "L = [A,C]",
    "_X is 3 ** 100000, _Y is _X * _X + 1, _Y // _X =:= _X, R is -_Y rem _X": "R = -1",
}

ERRORS = {
    "_X is 1 << 40000000, _ is _X * _X": "the number would be too large",
    "_ is 1 << (1 << 70)": "the number would be too large",
    "_ is 1r3 ** 10000000000": "the number would be too large",
    "numlist(1, 10000000000, _)": "stack limit",
    "_L = [a|_L], ord_union(_L, _L, _)": "expected a list|cyclic",
    "_T = t(a, 1, -, _T, _T), put_assoc(b, _T, 1, _)": "expected an assoc|cyclic",
    "del_assoc(a, t(b, 1, >, t(a, 1, -, t, t), t), _, _)": "expected an assoc",
    "_ is 1.0 / (1 rdiv 10 ** 400)": "division by zero",
    "get_assoc(a, [a-1], _)": "expected an assoc, such as empty_assoc/1",
    "list_to_assoc([a-1, a-2], _)": "with distinct keys",
    "must_be(between(1, 3), 5)": "expected an integer from 1 to 3, found 5",
    "must_be(oneof([a, b]), c)": "expected one of a, b, found c",
    "sort(2, @<, [f(1)], _)": r"f\(1\) has no argument 2",
    "aggregate_all(mean, true, _)": r"expected count, sum\(Expr\)",
    "assertion(1 > 2)": "the assertion 1 ?> ?2 failed",
    "ht_new(_T), call(_T)": "unknown procedure hashtable/1",
    "main": "unknown procedure main/0",
}

DETERMINISTIC = [
    "length([a|_], 3)", "nth0(2, _, x)", "nth1(2, [a, b], _, _)", "between(1, 1, _)", "reverse(_, [a, b])",
    "limit(1, member(_, [a, b]))", "call_nth(member(_, [a, b, c]), 2)", "findnsols(2, _X, member(_X, [a, b]), _)",
    "aggregate_all(count, fail, _)", "aggregate_all(max(_X), member(_X, [1]), _)", "predsort(compare, [c, a, b], _)",
    "list_to_heap([2-a, 1-b], _H), heap_to_list(_H, _)", "list_to_assoc([a-1, b-2], _A), assoc_to_keys(_A, _)",
    "top_sort([a-[b], b-[]], _)", "phrase(number(_), `-1.5e3`)", "random_permutation([a, b], _)", "scanl(plus, [1], 0, _)",
]  # fmt: skip


@pytest.mark.parametrize("goal", SOLUTIONS)
def test_solutions(goal):
    assert answers(goal) == [solution + "." for solution in SOLUTIONS[goal].split(" | ")]


@pytest.mark.parametrize("goal", ERRORS)
def test_errors_are_worded(goal):
    assert re.search(ERRORS[goal], error_of(goal))


@pytest.mark.parametrize("goal", DETERMINISTIC)
def test_no_choice_is_left(goal):
    query = program_of().query(goal)
    assert next(query, None) is not None
    assert query.finished


@pytest.mark.parametrize("goal", ["aggregate_all(count, weak _ = 1, _)", "findnsols(1, x, weak _ = 1, _)"])
def test_collecting_warns_that_it_undoes_soft_constraints(goal):
    warnings = []
    assert [answer.given_up for answer in program_of("", warnings).query(goal)] == [()]
    assert "undoes soft constraints" in warnings[0]


def test_programs_do_not_share_random_state():
    first, second = program_of(), program_of()
    draw = "random_between(1, 1000000, X)"
    drawn = [str(next(program.query(draw))) for program in (first, first, second)]
    assert drawn[0] == drawn[2] != drawn[1]


def test_debug_prints_only_for_its_topics(capsys):
    answers("debug(a(_)), debug(a(1), 'one ~w', [x]), debug(b, two, []), nodebug(_), debug(a(1), three, [])")
    assert capsys.readouterr().err == "% one x\n"


@pytest.mark.parametrize(
    "test",
    [
        "test(t) :- fail",
        "test(t, X == 1) :- X = 2",
        "test(t, fail)",
        "test(t) :- throw(x)",
        "test(t, throws(y)) :- throw(x)",
        "test(t, all(X == [1])) :- member(X, [1, 1])",
    ],
)
def test_a_wrong_unit_test_is_reported_with_its_place(test, capsys):
    assert answers("run_tests", f":- begin_tests(u).\ntest(fine).\n{test}.\n:- end_tests(u).") == []
    report = capsys.readouterr().err
    assert ":3: test t: " in report
    assert "1 passed, 1 failed" in report


@pytest.mark.parametrize(
    "loop",
    ["findall(X, (between(1, 90, I), nth1(I, L, X)), Xs)", "numlist(1, 90, Is), maplist(at(L), Is, Xs)"],
)
def test_positions_in_a_long_list_follow_its_tail_through_backtracking(loop):
    rules = f"""
        run(N, N, _, Rest, Rest) :- !.
        run(I, N, X, [X|Xs], Rest) :- J is I + 1, run(J, N, X, Xs, Rest).
        at(L, I, X) :- (nth1(I, L, Y) -> X = Y).
        read_back(L) :- forall(between(1, 3, _), ({loop}, Xs == L)).
        all_agree :-
            run(0, 30, a, L, M),
            forall((member(B, [b, c]), run(0, 30, B, M, R), member(C, [d, e]), run(0, 30, C, R, [])), read_back(L)).
    """
    assert answers("all_agree", rules) == ["true."]
