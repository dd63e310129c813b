import gc
import sys

import pytest

from hclp.engine.errors import PrologError
from hclp.engine.terms import new_var, operands
from tests.asking import answers, error_of, program_of

PROGRAM = """
    depth(0, 0) :- !.
    depth(N, D) :- M is N - 1, depth(M, E), D is E + 1.
    nest(0, z) :- !.
    nest(N, s(T)) :- M is N - 1, nest(M, T).
    count(0) :- !.
    count(N) :- step(N, M), catch(true, _, true), count(M).
    step(N, M) :- ( N > 0 -> M is N - 1 ; M = N ).
    runaway(X) :- runaway(s(X)), fail.
    same(X, X, yes) :- fail.
    same(_, Y, Y).
    woken(X, Y) :- X = 1, Y > 0, !.
    kind(1, integer).
    kind(1.0, float).
    kind("1", string).
    kind(f(_), one).
    kind(f(_, _), two).
"""


def test_a_recursion_a_million_deep():
    assert answers("depth(1000000, D)", PROGRAM) == ["D = 1000000."]


def test_terms_of_any_depth():
    goal = "nest(100000, _A), copy_term(_A, _B), _A = _B, compare(O, _A, _B), assertz(t(_A)), t(_C), msort([_A, _C], _)"
    assert answers(goal, PROGRAM) == ["O = (=)."]


def test_a_deterministic_loop_runs_in_constant_memory(monkeypatch):
    gc.collect()
    program, peaks = program_of(PROGRAM), []
    poll = program._machine.poll
    monkeypatch.setattr(program._machine, "poll", lambda: (peaks.append(sys.getallocatedblocks()), poll()))
    assert len(list(program.query("member(_, [a, b]), count(300000), !"))) == 1
    assert len(peaks) > 100
    assert max(peaks) - peaks[0] < 100_000


def test_tidying_the_trail_keeps_what_backtracking_needs():
    assert answers(
        "length(_L, 30000), (maplist(=(a), _L), count(50000), fail ; last(_L, X), var(X))", PROGRAM
    ) == ["true."]


def test_runaway_recursion_is_a_catchable_error():
    goal = "set_prolog_flag(stack_limit, 10000000), catch(runaway(z), error(E, _), true)"
    assert answers(goal, PROGRAM) == ["E = resource_error(stack)."]


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("same(A, A, R), A = 2", ["A = 2, R = 2."]),
        ("freeze(X, member(Y, [0, 5, 6])), woken(X, Y)", ["X = 1, Y = 5."]),
        ('kind(1.0, K) ; kind(f(a, b), K) ; kind("1", K)', ["K = float.", "K = two.", "K = string."]),
        ("catch(member(X, [1, 2]), _, true), X > 1", ["X = 2."]),
        ("catch((catch(member(_, [1, 2]), _, X = inner), throw(up)), up, X = outer)", ["X = outer."]),
        ("catch((member(X, [1, 2]), (X > 1 -> throw(t(X)) ; true)), t(Y), true), nonvar(Y)", ["Y = 2."]),
        ("catch(catch(throw(a), b, fail), a, true)", ["true."]),
        ("_G = !, member(X, [1, 2]), _G", ["X = 1.", "X = 2."]),
        ("catch((fail, 1), error(E, _), true)", ["E = type_error(callable,(fail,1))."]),
        ("_X = f(_X), _Y = f(_Y), _X = _Y, _X == _Y, ground(_X)", ["true."]),
        ("assertz(d(1)), assertz(d(2)), d(X), retractall(d(_)), assertz(d(3))", ["X = 1.", "X = 2."]),
        ("asserta(d(1)), asserta(d(2)), assertz(d(3)), retract(d(1)), findall(_X, d(_X), L)", ["L = [2,3]."]),
        (
            "assertz((d(_X) :- _X > 1, !)), assertz(d(_)), d(2), clause(d(5), B)",
            ["B = (5>1,!).", "B = true."],
        ),
    ],
)
def test_control(goal, expected):
    assert answers(goal, PROGRAM) == expected


def test_tables_are_indexed_on_any_argument_and_keep_their_order():
    facts = "".join(f"edge({n}, {n % 7}, n{n}).\n" for n in range(200)) + "edge(_, _, any)."
    assert answers("edge(A, B, n50)", facts) == ["A = 50, B = 1."]
    assert answers("edge(8, 1, N)", facts) == ["N = n8.", "N = any."]
    changes = "edge(_, 3, n3), retract(edge(10, _, _)), asserta(edge(0, 3, new)), !, findall(_A, edge(_A, 3, _), [A, B, C|_])"
    assert answers(changes, ":- dynamic edge/3.\n" + facts) == ["A = 0, B = 3, C = 17."]


def test_clauses_too_large_to_compile():
    goals = ", ".join(f"X{n + 1} is X{n} + 1" for n in range(2000))
    pattern = ",".join(f"V{n}" for n in range(300))
    program = f"long(X0, X2000) :- {goals}, !.\nlong(_, no).\nwide([{pattern}], V299)."
    assert answers("long(0, X), numlist(1, 300, _L), wide(_L, Y)", program) == ["X = 2000, Y = 300."]


def test_program_text_never_becomes_python():
    name = "'\"); raise SystemExit #\\n'"
    assert answers(f"{name}(X)", f"{name}(X) :- X = {name}.") == [f"X = {name}."]


def test_a_program_overrides_the_library_but_the_library_does_not_notice():
    program = "first(X) :- last([a, b], X).\n:- first(b).\nlast(_, mine).\nappend(_, _, mine).\nbest(mine)."
    assert answers("first(X), append([[a], [b]], Y), best(Z)", program) == ["X = mine, Y = [a,b], Z = mine."]
    assert "no permission to modify atom_length/2" in error_of("true", "atom_length(_, 1).")


def test_errors_name_the_clause():
    program = "ok.\np(X) :- ok, X > foo.\nq :- ok, lenght([], _).\nr :- sum_list([a], _), ok."
    assert error_of("p(1)", program).startswith("text:2: error: expected a number, found foo")
    assert error_of("q", program) == "text:3: error: unknown procedure lenght/2; did you mean length/2?"
    assert error_of("r", program).startswith("text:4: error:")
    assert error_of("throw(oops(1))") == "error: uncaught exception: oops(1)"


def test_a_conjunction_may_share_its_parts_but_not_contain_itself():
    shared = tail = new_var()
    for _ in range(16):
        shared = (",", shared, shared)
    assert len(operands(shared, ",")) == 1 << 16
    tail.ref = shared
    with pytest.raises(PrologError) as raised:
        operands(shared, ",")
    assert raised.value.term[1] == ("representation_error", "cyclic_term")
