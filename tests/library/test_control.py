"""Cleanup, coroutines, attributes and state."""

import pytest

from tests.asking import answers, error_of

PROGRAM = """
watched(Goal) :- setup_call_catcher_cleanup(write(s), Goal, Why, write(Why)).
cut :- watched(member(_, [1, 2])), write(a), !, write(b).
parity:attr_unify_hook(Own, Other) :-
    (   var(Other)
    ->  ( get_attr(Other, parity, Theirs) -> Own == Theirs ; put_attr(Other, parity, Own) )
    ;   Other mod 2 =:= Own
    ).
parity:attribute_goals(X) --> { get_attr(X, parity, P) }, [parity(X, P)].
count(Goal, N) :- State = count(0), ( Goal, arg(1, State, A), B is A + 1, nb_setarg(1, State, B), fail ; arg(1, State, N) ).
box(box(0)).
zero(0.0, plus). zero(-0.0, minus).
total(L, S) :- S = c(0), maplist([X]>>(arg(1, S, A), B is A + X, nb_setarg(1, S, B)), L).
hide(A, B) :- assertz(last(a, b)), last(a, A), assertz(msort(c, d)), msort(c, B), assertz(weak(e)), weak(E), E == e.
content(box(X), X).
"""


@pytest.mark.parametrize(
    ("goal", "written"),
    [
        ("watched(true), write(a)", "sexita"),
        ("watched(fail)", "sfail"),
        ("watched(member(X, [1, 2])), write(X), fail", "s1exit2"),
        ("cut", "sa!b"),
        ("\\+ watched(member(_, [1, 2])) ; write(a)", "s!a"),
        ("catch(watched(throw(e)), e, write(a))", "sexception(e)a"),
        ("catch((watched(member(_, [1, 2])), throw(e)), e, write(a))", "s!a"),
        ("catch(setup_call_cleanup(true, throw(e), throw(f)), B, write(B))", "e"),
        ("catch((call_cleanup(member(_, [1, 2]), throw(f)), throw(e)), B, write(B))", "e"),
        ("\\+ setup_call_cleanup(X = 1, member(_, [1, 2]), write(X))", "1"),
        ("once(call_cleanup(call_cleanup(member(_, [1, 2]), write(inner)), write(outer)))", "innerouter"),
        (
            "catch(call_with_time_limit(0.02, watched((repeat, fail))), B, write(B))",
            "sexception(stopped)time_limit_exceeded",
        ),
        ("when((ground(X), nonvar(Y)), write(w)), X = f(Z), Y = g(_), write(a), Z = 1", "aw"),
        ("when((?=(X, Y) ; ground(_)), write(w)), write(a), X = Y", "aw"),
    ],
)
def test_what_is_written(goal, written, capsys):
    answers(goal, PROGRAM)
    assert capsys.readouterr().out == written


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("put_attr(X, parity, 1), put_attr(Y, parity, 1), X = Y, member(Y, [2, 3, 4])", "X = 3, Y = 3"),
        ("put_attr(_X, parity, 1), put_attr(_Y, parity, 0), _X \\= _Y", "true"),
        ("put_attr(_X, parity, 1), copy_term(_X, C, G)", "G = [parity(C,1)]"),
        (
            "put_attr(_X, parity, 1), findall(_X, true, [_Y]), get_attr(_Y, parity, P), del_attr(_Y, parity), \\+ attvar(_Y)",
            "P = 1",
        ),
        ("put_attr(X, parity, 0), X in 1..4, weak X = 1 weight 2, weak X = 4", "X = 4"),
        ("b_setval(v, 1), ( b_setval(v, 2), fail ; b_getval(v, X) )", "X = 1"),
        ("nb_setval(v, 1), ( nb_setval(v, 2), fail ; nb_getval(v, X) )", "X = 2"),
        ("flag(f, _A, _A + 2), flag(f, B, B)", "B = 2"),
        (
            "recordz(k, 1), recorda(k, 2, _R), recordz(j, 3), findall(_X, recorded(k, _X), A), erase(_R), recorded(k, B)",
            "A = [2,1], B = 1",
        ),
        ("assertz(d(1), _R), assertz(d(2)), clause(H, true, _R), erase(_R), d(X)", "H = d(1), X = 2"),
        ("count(member(_, [a, b]), A), count(true, B)", "A = 2, B = 1"),
        (
            "box(B), content(B, Old), setarg(1, B, 1), box(Other), ( setarg(1, B, 2), fail ; true )",
            "B = box(1), Old = 0, Other = box(0)",
        ),
        (
            "functor(T, f, 2), setarg(1, T, a), duplicate_term(T, U), setarg(1, U, b), arg(2, T, c)",
            "T = f(a,c), U = f(b,_)",
        ),
        (
            "dif(_X, a), nb_setval(k, _X), nb_getval(k, _Y), _Y \\= a, recorda(k, _X), recorded(k, _Z), _Z \\= a",
            "true",
        ),
        (
            "assertz(i(a)), assertz(i(b)), findall(_X, (retract(i(_X)), ignore(retract(i(b)))), L)",
            "L = [a,b]",
        ),
        (
            "_X is -1 * 0.0, _X \\= 0.0, _X \\== 0.0, zero(_X, S), sort([0.0, _X], L), _N is nan, _M is nan, _N = _M",
            "S = minus, L = [-0.0,0.0]",
        ),
        ("set_prolog_flag(iso, true), 2.0 @< 1, msort([1, 2.0, 3], L)", "L = [2.0,1,3]"),
        ("catch(forall(0, true), error(E, _), true)", "E = type_error(callable,0)"),
        (
            "_N is nan, forall(member(_X, [_N, a, b, c, d, e, f, g, h]), assertz(n(_X, f(_X)))), atom_to_term('1.5NaN', _M, _), n(_M, _), n(_, f(_M))",
            "true",
        ),
        (
            "forall(member(_F, [max_tagged_integer, min_tagged_integer]), (current_prolog_flag(_F, _V), _V =:= _F))",
            "true",
        ),
        ("total([1, 2], S)", "S = c(3)"),
        ("hide(A, B)", "A = b, B = d"),
        (
            "catch(call_with_time_limit(0.05, best((weak _X = 0, between(1, inf, _X)))), E, true)",
            "E = time_limit_exceeded",
        ),
        ("catch(close(nothing), error(_, context(Where, _)), true)", "Where = system:close/1"),
        ("call_with_time_limit(5, member(X, [1, 2]))", "X = 1"),
        ("statistics(runtime, [_T, _]), integer(_T), statistics(cputime, _C), float(_C)", "true"),
    ],
)
def test_answers(goal, expected):
    assert answers(goal, PROGRAM) == [expected + "."]


def test_setarg_refuses_a_term_that_may_be_shared():
    assert "duplicate_term/2" in error_of("findall(f(0), true, [T]), setarg(1, T, 1)", PROGRAM)


def test_time_reports_on_standard_error(capsys):
    assert answers("time(member(X, [1, 2]))") == ["X = 1.", "X = 2."]
    assert capsys.readouterr().err.count("CPU in") == 2
