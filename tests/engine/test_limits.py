"""Runaway programs and cyclic terms end, and leave the program usable."""

import pytest

from tests.asking import answers, program_of

RUNAWAYS = {
    "p(N) :- M is N + 1, p(M), p(M).": "p(0)",
    "p(L) :- p([x|L]).": "p([])",
    "p :- p, p. p.": "p",
    "p :- catch(p, other, true).": "p",
    "p(N) :- M is N << 64, p(M), p(N).": "p(1)",
    "p(A) :- atom_concat(A, 'a longer text each time round', B), p(B), p(A).": "p(a)",
    "p :- findall(N, between(1, inf, N), _).": "p",
}


@pytest.mark.parametrize("text", RUNAWAYS)
def test_a_runaway_is_a_resource_error_that_can_be_caught(text):
    goal = f"set_prolog_flag(stack_limit, 20_000_000), catch({RUNAWAYS[text]}, error(E, _), true), numlist(1, 999, _L), sum_list(_L, S)"
    assert answers(goal, text) == ["E = resource_error(stack), S = 499500."]


@pytest.mark.parametrize(
    "goal",
    [
        "_X = f(_X), _Y = f(f(_Y)), _X = _Y, _X == _Y, _X =@= _Y, compare(=, _X, _Y)",
        "_X = f(_X, a), _Y = f(_Y, b), _X \\= _Y, _X \\== _Y",
        "_X = f(_X, _V), copy_term(_X, _Y), _Y = f(_Z, _W), _Z == _Y, _W \\== _V, term_variables(_X, [_V])",
        "_X = [a|_X], findall(_X, true, [_Y]), _X == _Y, \\+ is_list(_Y), cyclic_term(_Y), \\+ acyclic_term(_Y)",
        "_X = f(_X), _Y = f(f(_Y)), sort([_X, a, _Y], [a, _])",
        "_X = f(_X), catch(throw(_X), _Y, true), _X == _Y, ground(_X)",
        "_X = f(_X), nb_setval(k, _X), nb_getval(k, _Y), _X == _Y, subsumes_term(_X, _Y)",
        "_X = (true, _X), catch(_X, error(representation_error(_), _), true)",
        "_X = (a/1, _X), forall(member(_G, [dynamic(_X), when(_X, true), phrase(_X, _)]), catch(_G, error(representation_error(_), _), true))",
        "_X in 1..1000000000000, fd_set(_X, _S), catch(fdset_to_list(_S, _), error(resource_error(_), _), true), _X = 1",
        "_X = m:_X, catch(call(_X, a), error(representation_error(_), _), true)",
        "_X = _X + 1, catch(_ is _X, error(_, _), true)",
        "numlist(1, 60, _L), foldl(twice, _L, _, _D), copy_term(_D, _E), _D =@= _E, _D \\=@= f(_E, _E), _D = _E",
    ],
)
def test_cyclic_and_shared_terms(goal):
    assert answers(goal, "twice(_, T, f(T, T)).") == ["true."]


def test_the_occurs_check_flag_reaches_compiled_heads():
    program = program_of("p(X, f(X)). q(X, X).")
    for setting, expected in (("false", "yes"), ("true", "no"), ("error", "error"), ("false", "yes")):
        list(program.query(f"set_prolog_flag(occurs_check, {setting})"))
        for goal in ("p(_X, _X)", "q(_X, f(_X))"):
            (answer,) = program.query(
                f"catch(({goal} -> R = yes ; R = no), error(occurs_check(_, _), _), R = error)"
            )
            assert str(answer) == f"R = {expected}."


def test_what_the_host_allocates_between_answers_is_not_the_querys():
    program = program_of(
        ":- set_prolog_flag(stack_limit, 20_000_000). wait :- sleep(0.06), forall(between(1, 999, _), true)."
    )
    query = program.query("member(X, [1, 2]), wait")
    first = next(query)
    ballast = [str(number) for number in range(1_000_000)]
    assert (first["X"], next(query)["X"], len(ballast)) == (1, 2, 1_000_000)


def test_an_expression_that_shares_its_parts_is_refused(monkeypatch):
    monkeypatch.setattr("hclp.engine.arithmetic._MOST_OPERATIONS", 50_000)
    goal = "numlist(1, 60, _L), foldl(twice, _L, 1, _E), catch(_ is _E, error(Why, _), true)"
    assert answers(goal, "twice(_, T, T + T).") == ["Why = resource_error(expression_size)."]
