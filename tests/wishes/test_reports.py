"""Whose wish it was, long lists, and rounded numbers."""

import json

import pytest

import hclp
from tests.asking import answers, program_of, run_command
from tests.folding.forcing import outcome

WANTS = """
wants(ann, off, 2). wants(bob, off, 3).
rota(Rota) :- Rota = [ann-day, bob-day], maplist(wish, Rota).
wish(Name-X) :- wants(Name, S, W), weak X = S weight W.
loop(Shift) :- every(wants(Name, S, W), weak Shift = S weight W).
lambda(Shift) :- maplist([S]>>(inner(S), weak Shift = S), [late]).
inner(S) :- strong S = S.
"""


def given_up(goal, text=WANTS):
    return list(map(str, next(program_of(text).query(goal)).given_up))


def test_a_wish_with_no_name_has_its_head_and_its_weight():
    assert given_up("rota(_)") == [
        "weak X = S weight 2 at text:4 (day = off) in wish(ann-day)",
        "weak X = S weight 3 at text:4 (day = off) in wish(bob-day)",
    ]
    assert given_up("loop(day)")[1].endswith("in loop(day), wants(bob, off, 3)")
    assert given_up("lambda(day)") == ["weak Shift = S at text:6 (day = late) in lambda(day)"]


def test_a_long_list_in_a_head_is_left_out():
    text = "p([]). p([X|Xs]) :- weak X > 1, p(Xs)."
    assert given_up("numlist(1, 2000, L), p(L)", text) == ["weak X > 1 at text:1 (1 > 1)"]


@pytest.mark.parametrize(
    "wish",
    [
        "weak X = 2 weight 3 named r(X)",
        "weak X = 2 named r(X) weight 3",
        "(weak, 3) X = 2 named r(X)",
        "weak(X = 2) weight 3 named r(X)",
        "L = weak, (L, 3) X = 2 named r(X)",
        "soft(weak, 3, X = 2) named r(X)",
    ],
)
def test_the_ways_to_name(wish):
    [answer] = program_of().query(f"strong X = 1, {wish}")
    assert [(each.name, each.weight, each.level) for each in answer.given_up] == [("r(1)", 3, "weak")]
    assert json.loads(answer.to_json())["given_up"][0]["name"] == "r(1)"


def test_a_name_is_written_as_it_is_read():
    text = "p(X) :- weak X = 1 named a(X), weak X = 2 weight 3 named b."
    assert answers("clause(p(1), B)", text) == ["B = (weak 1=1 named a(1),weak 1=2 weight 3 named b)."]
    [hierarchy] = program_of(text).hierarchies("p(1)")
    assert [each.name for each in hierarchy.soft] == ["a(1)", "b"]


def test_names_in_explanations_and_pictures():
    text = "p(N, X) :- required X >= N named least(N), required X =< 9 named 'a<b', weak X = 1 named low."
    [answer] = program_of(text).query("p(3, X)")
    assert "%   least(3): required X >= N at text:1 (X >= 3)" in answer.explain().report()
    assert all(name in hclp.draw_graph(answer).svg() for name in ("least(3)", "a&lt;b", "low"))
    failing = program_of(text).query("p(10, X)")
    assert [reason.name for reason in failing.explain_failure().conflicts[0]] == ["least(10)", "'a<b'"]


def test_folding_keeps_names_and_origins():
    text = """
        p([], []).
        p([N|Ns], [B|Bs]) :- member(B, [0, 1]), weak B = 1 named on(N), every(member(K, [N]), medium B < K), p(Ns, Bs).
    """
    (folded, is_folded), (plain, _) = (
        outcome(text, "p([0, 1, 2], L)", is_forced=each) for each in (True, False)
    )
    assert is_folded
    assert folded == plain
    assert "on(1): weak B = 1" in str(folded)


def test_a_long_list_is_summed_up_by_rule():
    text = "p :- every(between(1, 30, N), weak fail weight 2 named n(N)), strong 1 = 2."
    [answer] = program_of(text).query("p")
    lines = answer.report().splitlines()
    assert lines[1].startswith("% gave up 30 of weak fail at text:1, of weight 60 in all: n(1); n(2); ")
    assert lines[2] == "% gave up strong 1 = 2 at text:1"
    assert lines[-1] == "% score: strong 1, medium 0, weak 60, very_weak 0"
    assert answer.report(full=True).count("gave up") == 31


@pytest.mark.parametrize(
    ("value", "digits", "expected"),
    [
        ("1r3", 2, "~0.33"),
        ("[-2r3,0.5,7,1.0e20]", 1, "[~-0.7,0.5,7,1.0e20]"),
        ("0.125", 2, "~0.12"),
        ("5r2", 0, "~2"),
        ("1.0e-9", 3, "~0.000"),
        ("f('1.2345',\"1r3\",a1r3)", 1, "f('1.2345',\"1r3\",a1r3)"),
    ],
)
def test_digits(value, digits, expected):
    [answer] = program_of().query(f"X = {value}")
    assert answer.report(digits=digits).replace("e+", "e") == f"X = {expected}.\n"


def test_the_flags_and_the_settings():
    goal = "{3 * X = 1}, every(between(1, 21, N), weak X = N)"
    printed = run_command("run", "-g", goal, "--digits", "2", "--full").stdout
    assert printed.startswith("X = ~0.33.\n")
    assert printed.count("gave up") == 21
    assert '"1/3"' in run_command("run", "-g", goal, "--digits", "2", "--format", "json").stdout
    assert run_command(input=f":set digits 2\n:set full on\n{goal}.\n").stdout.endswith(printed)


@pytest.mark.parametrize(("wish", "warns"), [("X in 8..9", True), ("X #>= 8", False)])
def test_by_distance_warns_where_there_is_none(wish, warns):
    warnings = []
    next(program_of("", warnings).query(f"X in 1..5, weak by_distance({wish})"))
    assert ["has no distance" in each for each in warnings] == [True] * warns


def test_why_not_shows_the_objectives_of_the_level_that_loses():
    program = program_of("buy(M) :- member(M-P, [a-1, b-3]), weak minimize(P) named price.")
    assert "there price: weak minimize(P) at text:1 is 3" in str(
        next(program.query("buy(M)")).why_not("M = b")
    )


def test_what_rounds_to_zero_has_no_sign():
    assert next(program_of().query("X is -1 rdiv 1000")).report(digits=2) == "X = ~0.00.\n"
