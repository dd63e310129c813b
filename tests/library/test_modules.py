"""Modules, and the rest of what happens as files load."""

import os

import pytest

import hclp
from tests.asking import answers, error_of, program_of

FILES = {
    "left": """
        :- module(left, [left/1, twice/1, op(700, xfx, ===>), (===>)/2, count/1, word//0]).
        :- op(200, xfy, private).
        :- meta_predicate twice(0).
        :- dynamic seen/1.
        left(L) :- findall(X, helper(1, X), [A]), maplist(helper, [2], [B]), maplist([P, Q]>>helper(P, Q), [3], [C]), L = [A, B, C].
        helper(N, left(N)).
        twice(Goal) :- Goal, call(Goal).
        X ===> X.
        count(N) :- assertz(seen(x)), aggregate_all(count, seen(_), N).
        word --> [w].
    """,
    "right": """
        :- module(right, [right/1, size/1, row/1, pair/2]).
        :- use_module(left, [twice/1]).
        :- method(sum(A, B), [B], helper(A, right(B))).
        right(X) :- twice(helper(1, X)).
        helper(N, right(N)).
        size(X) :- X in 1..9, required helper(_, _), strong (small(X) ; X = 9), weak X = 3, soft(weak, 2, \\+ small(X)).
        small(1). small(2).
        row(R) :- R = [A, B], R ins 1..2, A #< B.
        pair(A, B) :- required sum(A, B), weak A = 4.
    """,
    "clash": ":- module(clash, [left/1]). left(clash).",
    "both": ":- module(both, []). :- reexport([left, right]).",
    "ping": ":- module(ping, [ping/1]). :- use_module(pong). ping(0). ping(s(N)) :- pong(N).",
    "pong": ":- module(pong, [pong/1]). :- use_module(ping). pong(s(N)) :- ping(N).",
    "part": "p(2).",
    "again": ":- include(again).",
    "broken": ":- module(broken, [b/0]). b. c(",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / f"{name}.pl").write_text(text)


USES = ":- use_module(left). :- use_module(right). helper(N, own(N))."


@pytest.mark.parametrize(
    ("text", "goal", "expected"),
    [
        (USES, "left(L), right(R), helper(1, U)", "L = [left(1),left(2),left(3)], R = right(1), U = own(1)"),
        (
            USES,
            "twice(helper(1, X)), left:helper(2, Y), _M = right, _M:helper(3, Z)",
            "X = own(1), Y = left(2), Z = right(3)",
        ),
        (USES, "a ===> X, \\+ current_op(_, _, private), phrase(word, L)", "X = a, L = [w]"),
        (USES, "count(_), count(N), \\+ current_predicate(seen/1), left:seen(X), !", "N = 2, X = x"),
        (USES, "size(X), row(R)", "X = 9, R = [1,2]"),
        (USES, "pair(A, B)", "A = 4, B = 4"),
        (
            USES,
            "predicate_property(left(_), imported_from(M)), setof(_M, current_predicate(_M:helper/2), L)",
            "M = left, L = [left,right,user]",
        ),
        (":- use_module(left, except([left/1])). :- use_module(clash).", "left(X)", "X = clash"),
        (":- use_module(left, [helper/2 as aid]).", "aid(1, X)", "X = left(1)"),
        (":- use_module(library(lists), [append/3 as join]).", "join([a], [b], X)", "X = [a,b]"),
        (":- use_module(both).", "right(X), a ===> Y", "X = right(1), Y = a"),
        ("file_search_path(here, '.'). :- use_module(here(clash)).", "left(X)", "X = clash"),
        ("m:p(A) :- m:format(atom(A), '~@', [q]). m:q :- write(ok).", "m:p(A)", "A = ok"),
        (":- use_module(ping).", "ping(s(s(0)))", "true"),
        (
            "append(_, _, mine). member(_, _) :- fail.",
            "append(a, b, X), lists:append([a], [b], Y), subtract([a, b], [a], Z)",
            "X = mine, Y = [a,b], Z = [b]",
        ),
        ("m:p(X) :- q(X). q(1). m:q(2).", "m:p(X), assertz(m:(r(_Y) :- q(_Y))), m:r(Z)", "X = 1, Z = 2"),
        ("p(X) :- m:(member(X, [1, 2]), !). p(3).", "findall(_X, p(_X), L)", "L = [1]"),
        ("p(1). :- include(part). p(3).", "findall(_X, p(_X), L)", "L = [1,2,3]"),
        (
            ":- if(fail). p(1). p(. :- if(true). p(2). :- else. p(3). :- endif. :- elif(true). p(4). :- else. p(5). :- endif.",
            "p(X)",
            "X = 4",
        ),
        (
            "term_expansion(two(X), [p(X), (q --> [X])]). two(a).",
            "p(X), phrase(q, L), \\+ current_predicate(two/1)",
            "X = a, L = [a]",
        ),
        (
            "goal_expansion(half(X, Y), Y is X / 2). p(L) :- findall(Y, (member(X, [2, 4]), half(X, Y)), L).",
            "p(L)",
            "L = [1,2]",
        ),
        ("", "expand_term((a --> [b]), (a(_S, _) :- _B)), _B, _S = [X|_]", "X = b"),
        (
            "p(f(X), R), X > 0 => R = big. p(f(_), R) => R = small.",
            "p(f(1), A), p(f(0), B), catch(p(_, _), error(existence_error(K, _), _), true)",
            "A = big, B = small, K = matching_rule",
        ),
        (
            ":- initialization(assertz(o(2))). :- initialization(assertz(o(1)), now).",
            "findall(_X, o(_X), L)",
            "L = [1,2]",
        ),
    ],
)
def test_answers(text, goal, expected):
    assert answers(goal, text) == [expected + "."]


@pytest.mark.parametrize(
    ("text", "goal", "message"),
    [
        (
            ":- use_module(left).",
            "helper(_, _)",
            "unknown procedure helper/2; it is in the module left, and is not exported",
        ),
        (":- use_module(left).", "left:helpr(_, _)", "unknown procedure left:helpr/2; did you mean helper/2"),
        (":- use_module(left).\n:- use_module(clash).", "true", "already imported from left"),
        (":- use_module(left, [absent/1]).", "true", "absent/1 is not defined in the module left"),
        ("a.\n:- module(late, []).", "true", "text:2: error: module/2 must come before"),
        (":- include(again).", "true", "includes itself"),
        ("a.\n:- if(true).\nb.", "true", "text:2: error: this :- if has no :- endif"),
        (":- else.", "true", "this :- else belongs to no :- if"),
        ("goal_expansion(f(X), f(s(X))).\np :- f(0).", "true", "text:2: error: goal_expansion/2 goes on"),
    ],
)
def test_errors(text, goal, message):
    assert message in error_of(goal, text)


def test_a_failed_load_takes_back_its_modules_and_imports():
    program = program_of()
    with pytest.raises(hclp.LoadError):
        program.loads(":- use_module(left). :- use_module(broken).")
    assert list(
        program.query("\\+ current_module(left), \\+ current_predicate(left/1), \\+ current_op(_, _, ===>)")
    )
    program.loads(":- use_module(left).")
    assert list(program.query("left(_)"))


def test_make_reloads_what_has_changed_and_keeps_other_files_clauses(tmp_path):
    (tmp_path / "a.pl").write_text(":- multifile p/1. p(1). :- include(part).")
    (tmp_path / "b.pl").write_text(":- multifile p/1. p(9).")
    program = program_of(":- [a, b].")
    (tmp_path / "part.pl").write_text("p(30).")
    os.utime(tmp_path / "part.pl", (1, 1))
    assert [str(answer) for answer in program.query("make, findall(_X, p(_X), L)")] == ["L = [9,1,30]."]


def test_a_failed_directive_warns_and_the_load_goes_on():
    warnings = []
    assert list(program_of(":- fail.\np.", warnings).query("p"))
    assert warnings == ["text:1: warning: the directive fail failed"]


@pytest.mark.parametrize(("body", "status"), [("true", 0), ("fail", 1), ("halt(4)", 4)])
def test_a_main_goal_ends_the_program(body, status):
    with pytest.raises(hclp.Halted) as raised:
        program_of(f":- initialization(start, main). start :- {body}.")
    assert raised.value.status == status
