import gc
import sys
from itertools import islice

import pytest

from tests.asking import answers, error_of, interrupt_during, program_of


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("medium X = 0, weak X = 1 weight 10^30", ["X = 0."]),
        ("weak X = 1 weight 1/3, weak X = 1 weight 2/3, weak X = 2", ["X = 1.", "X = 2."]),
        ("weak X = 1 weight W, weak X = 2 weight 2, W = 3", ["X = 1, W = 3."]),
        ("_L = medium, (_L, 2) X = 1, weak X = 2, soft(required, 1, Y = X)", ["X = 1, Y = 1."]),
        ("weak X = red, weak X > 3", ["X = red.", "{X > 3}."]),
        ("weak X = _E, _E = 1 + 2", ["X = 3."]),
        ("weak atom_length(A, N), weak member(A, [ab, abc]), very_weak N > 2", ["A = abc, N = 3."]),
        ("weak X \\== a, weak member(X, [a, b])", ["X = b."]),
        ("required A = W * H, weak A = 12, weak W = 3, weak H = 4", ["A = 12, W = 3, H = 4."]),
        # Each answer once; plain Prolog keeps its repeats.
        ("member(_, [a, b]), weak X = 1", ["X = 1."]),
        ("member(X, [1, 1]) ; weak X = 1 ; X = 1", ["X = 1.", "X = 1.", "X = 1."]),
        ("weak X = 1, weak f(X, _) \\= f(1, 2), _Y in 1..1", ["X = 1."]),
        ("weak X = 1 ; X = 1", ["X = 1."]),
        ("weak X >= 1 ; weak X = 3 ; weak 2*X > 4", ["{X >= 1}."]),
        ("weak X \\= a ; weak X = b ; weak X = a", ["{X \\= a}.", "X = a."]),
        ("length(_L, 40), maplist([_V]>>(weak _V = 0, weak _V = 1), _L), weak X = 1", ["X = 1."]),
        # A derivation that turns out unsatisfiable displaces nothing.
        ("X = a, {abs(_Y) > 2, _Y > -1, _Y < 1} ; X = b, weak 1 = 2", ["X = b."]),
        ("X = a, {_Y * _Y = 2}, strong 1 = 2 ; X = b, weak 1 = 2", ["X = b."]),
        # An inner best/1 sees the outer store, and keeps its own constraints to itself.
        ("{X >= 5}, best((weak X = 1, weak X = 7))", ["X = 7."]),
        ("strong X = 1, best(weak X = 2)", ["X = 2."]),
        ("member(N, [1, 2]), best((strong X = N, weak X = 2))", ["N = 1, X = 1.", "N = 2, X = 2."]),
        ("best(weak X > 3), member(X, [3, 4])", ["X = 4."]),
        ("dif(X, 1), best((weak X = 1 weight 2, weak X = 2))", ["X = 2."]),
        ("catch((weak X = 1, throw(t)), t, weak X = 2)", ["X = 2."]),
    ],
)
def test_answers(goal, expected):
    assert answers(goal) == expected


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ("weak _ = 1 weight foo", "expected a weight"),
        ("weak _ = 1 weight _", "expected a weight"),
        ("weak _", "instantiation error"),
        (
            "soft(mighty, 1, true)",
            "unknown level mighty; expected one of required, strong, medium, weak, very_weak",
        ),
        ("best(true, [colour(red)])", "unknown option colour(red)"),
        ("best(true, [time_limit(0)])", "positive number of seconds"),
        ("weak X * X = 2, very_weak X = 1", "still nonlinear"),
        ("weak X = 3, weak 0 is X mod 2", "the soft goal weak 0 is X mod 2 needs values"),
        ("weak nosuch(_)", "query:1: error: unknown procedure nosuch/1"),
    ],
)
def test_errors(goal, message):
    assert message in error_of(goal)


def test_options_go_before_flags_and_flags_before_directives():
    program = ":- comparator(unsatisfied_count).\np(X) :- weak X = 1 weight 3, weak X = 2, weak X = 2."
    assert answers("p(X)", program) == ["X = 2."]
    assert answers("best(p(X))", program, comparator="satisfied_weight") == ["X = 1."]
    assert answers("best(p(X), [comparator(satisfied_count)])", program, comparator="satisfied_weight") == [
        "X = 2."
    ]


def test_an_answer_lists_what_it_gave_up():
    program = "p(X) :-\n  strong X = 1,\n  weak X >\n    4 weight 2,\n  best((weak Y = 1, weak Y = 2 weight 2)),\n  maplist(weak, [X = 5])."
    (answer,) = program_of(program).query("p(X)")
    assert answer.report().splitlines() == [
        "X = 1.",
        "% gave up weak Y = 1 at text:5 (2 = 1)",
        "% gave up weak X > 4 weight 2 at text:3 (1 > 4) in p(1)",
        "% gave up weak 1 = 5",
        "% score: strong 0, medium 0, weak 3, very_weak 0",
    ]


@pytest.mark.parametrize(
    "construct",
    ["forall(member(_X, [1, 2]), weak _X = 1)", "findall(_, weak _ = 1, _)", "\\+ \\+ weak _ = 1"],
)
def test_undone_soft_constraints_are_warned_of_once(construct):
    warnings = []
    program = program_of(f"p :- {construct}.", warnings)
    list(program.query("weak _ = 0, findall(_Y, best(weak _Y = 1), _), forall(true, true), \\+ fail"))
    assert warnings == []
    list(program.query(f"p, {construct}"))
    assert len(warnings) == 1
    assert "every/2" in warnings[0]


@pytest.mark.parametrize("goal", ["between(1, inf, X), weak X > 2", "weak between(3, inf, X)"])
def test_unbeatable_answers_stream(goal):
    assert [str(answer) for answer in islice(program_of().query(goal), 40)] == [
        f"X = {n}." for n in range(3, 43)
    ]


ROSTER = """
    early([], []).
    early([W|Ws], [S|Ss]) :- member(S, [1, 2, 3]), weak S = W, early(Ws, Ss).
    late(Ws, Ss) :- maplist(wish, Ws, Ss), maplist([S]>>member(S, [1, 2, 3]), Ss).
    wish(W, S) :- weak S = W.
    steps(0).
    steps(N) :- weak 1 = 2, steps(M), N is M + 1.
"""


@pytest.mark.parametrize("name", ["early", "late"])
def test_branch_and_bound_skips_most_derivations(name):
    trace = []
    assert answers(f"{name}([1, 1, 1, 1, 1, 1, 1, 1, 2, 3], L)", ROSTER, trace=trace.append) == [
        "L = [1,1,1,1,1,1,1,1,2,3]."
    ]
    assert sum(line.startswith("h") for line in trace) < 10


def test_branch_and_bound_ends_an_endless_search():
    assert answers("steps(N)", ROSTER) == ["N = 0."]


@pytest.mark.parametrize(
    "effect",
    [
        "write(x)",
        "maplist(write, [x])",
        "atom_concat(wr, ite, _W), call(_W, x)",
        "required write(x)",
        "_F = 1",
    ],
)
def test_branch_and_bound_leaves_side_effects_alone(effect, capsys):
    assert answers(
        "freeze(_F, write(x)), p(X, _F)" if "_F" in effect else "p(X, _)",
        f"p(X, _F) :- member(X, [1, 2, 3]), weak X = 1, {effect}.",
    ) == ["X = 1."]
    assert capsys.readouterr().out == "xxx"


@pytest.mark.parametrize("comparator", ["unsatisfied_weight", "satisfied_count"])
def test_memory_does_not_grow_with_beaten_derivations(comparator):
    blocks = []

    def measure(line):
        if line.startswith(("h512:", "h2048:")):
            gc.collect()
            blocks.append(sys.getallocatedblocks())

    goal = "between(1, 2100, I), strong X = I, weak X = 1"
    assert answers(goal, comparator=comparator, trace=measure) == ["I = 1, X = 1."]
    assert blocks[1] - blocks[0] < 3000


@pytest.mark.parametrize("comparator", ["unsatisfied_weight", "satisfied_count"])
@pytest.mark.parametrize("inner", [False, True])
def test_a_time_limit_gives_the_best_so_far(comparator, inner):
    goal = "between(1, inf, X), weak X = 2, weak X = 2, weak X = 0"
    query = program_of().query(
        f"best(({goal})), _ = 1" if inner else goal, comparator=comparator, time_limit=0.3
    )
    (answer,) = query
    assert (str(answer), answer.proven, query.stopped) == ("X = 2.", False, "time_limit")


def test_what_follows_from_an_unproven_answer_is_unproven():
    slow = "best((between(1, inf, _X), weak _X = 0), [time_limit(0.05)])"
    query = program_of().query(f"findall(_X, {slow}, L), member(Y, [a, b])")
    assert [(str(answer), answer.proven) for answer in query] == [
        ("L = [1], Y = a.", False),
        ("L = [1], Y = b.", False),
    ]
    query = program_of().query(f"\\+ {slow}")
    assert list(query) == []
    assert "false" not in query.report()


@pytest.mark.parametrize(
    "goal", ["catch(p, _, true)", "repeat, best((between(1, inf, X), weak X = 0)), fail"]
)
def test_a_stop_cannot_be_caught_or_outrun(goal, monkeypatch):
    monkeypatch.setattr("hclp.engine.limits.GRACE", 0.1)
    query = program_of("p :- p.").query(goal, time_limit=0.1)
    assert (list(query), query.stopped) == ([], "time_limit")


def test_a_part_that_is_interrupted_in_z3_gives_its_best_so_far(monkeypatch):
    program = """
        box(X, P-I, X-J) :- W is 40 + I * 37 mod 81, K is 1 + I * 5 mod 7, J is I + 1,
            required X - P >= 20, weak X - P = W weight K.
    """
    query = program_of(program).query("length(_Xs, 150), foldl(box, _Xs, 0-1, End-_), {End = 7000}")
    interrupt_during(monkeypatch, query)
    assert [(str(answer), answer.proven) for answer in query] == [("End = 7000.", False)]


def test_a_soft_incompatibility_gives_no_warning():
    warnings = []
    query = program_of("", warnings).query("[X, Y] ins 1..2, weak incompatible([X = 1, Y = 1]), medium X = 1")
    assert ([str(answer) for answer in query], warnings) == (["X = 1, Y = 2."], [])


@pytest.mark.parametrize("goal", ["utility(X, [rde-1])", "incompatible([X = rde])"])
def test_a_misspelt_value_is_caught_after_its_variable_is_bound(goal):
    assert "rde is outside the domain" in error_of(f"X in [red, green], X = green, {goal}")


def test_best_first_search_is_timed():
    query = program_of().query("X in 1..3, utility(X, [2-1])", search="best_first")
    assert [str(answer) for answer in query] == ["X = 2."]
    assert query.statistics["seconds"] > 0


@pytest.mark.parametrize("wrapper", ["{}", "best(({}))"])
@pytest.mark.parametrize("comparator", ["unsatisfied_weight", "weighted_sum", "locally_predicate"])
@pytest.mark.parametrize("last", ["X = 0", "X = 0, weak true", "weak X = 0"])
@pytest.mark.parametrize("held", ["lexicographic([X-max])", "utility(X, [1-2])"])
def test_held_answers_come_although_the_last_derivation_is_given_at_once(held, last, comparator, wrapper):
    goal = wrapper.format(f"X = 1, {held} ; {last}")
    assert sorted(answers(goal, comparator=comparator)) == ["X = 0.", "X = 1."]
