import json
from fractions import Fraction

import pytest

import hclp
from hclp.stores.finite.vocabulary import CONSTRAINTS
from tests.asking import program_of

PROGRAM = r"""lunch(Dish, Price) :-
    required Price =< 25,
    strong Dish \= steak,
    weak Price =< 10,
    weak Dish = risotto weight 2,
    member(Dish-Price, [steak-24, risotto-18, salad-9, lobster-40]).
chain(W) :- {10 =< W, A >= 0, W =< X,
    A =< W + 7, X =< Y},
    required (Y =< Z, B > A, B > 0), required Z =< 4.
steps(0, X, X).
steps(N, X, Z) :- N > 0, M is N - 1, required X =< Y, required Aside >= Y, required Aside >= 0, steps(M, Y, Z).
even(X) :- X mod 2 =:= 0.
wish(X) :- weak X = 5.
pick(X) :- member(X, [1, 2, 3]), weak X > 2, weak X < 2 weight 2.
busy(ann, 9).
path(X, X, [X]).
path(X, Z, [X|P]) :- member(X-Y-W, [a-b-1, b-c-1, a-c-5, b-a-1]), weak 0 = 1 weight W, path(Y, Z, P).
nat(0).
nat(N) :- nat(M), N is M + 1.
"""


def first(goal, text=PROGRAM, warnings=None, **options):
    return next(program_of(text, warnings).query(goal, **options))


def failure(goal, **options):
    return program_of(PROGRAM).query(goal, **options).explain_failure()


@pytest.mark.parametrize("explain", [False, True])
def test_a_conflict_names_five_and_no_bystander(explain):
    [conflict] = failure("chain(W)", explain=explain).conflicts
    assert [(reason.text, reason.line) for reason in conflict] == [
        ("10 =< W", 7),
        ("W =< X", 7),
        ("X =< Y", 8),
        ("Y =< Z", 9),
        ("required Z =< 4", 9),
    ]


@pytest.mark.parametrize(
    ("goal", "conflicts"),
    [
        ("required X > 5, fail", []),
        ("required X > X", [["required X > X"]]),
        ("member(X, [1, 2]), required X > 5", [["required X > 5", "X = 1"], ["required X > 5", "X = 2"]]),
        ("required X > 5, required Y < 0, X = Y", [["required X > 5", "required Y < 0", "Y = X"]]),
        ("required X + Y = 3, f(X, Y) = f(1, 1)", [["required X + Y = 3", "X = 1", "Y = 1"]]),
        ("dif(X, 3), required X = 3", [["dif(X, 3)", "required X = 3"]]),
        ("length(L, 3), L ins 1..2, all_different(L), label(L)", [["L ins 1..2", "all_different(L)"]]),
        ("length(L, 3), L ins 1..2, N in 1..9, all_different(L)", [["L ins 1..2", "all_different(L)"]]),
        ("X in 1..3, maplist(#<(5), [X])", [["X in 1..3", "5 #< X"]]),
        ("attribute(X, [a]), X in [a], incompatible([X = a])", [["X in [a]", "incompatible([X = a])"]]),
        ("[X, Y] ins 1..3, X #= Z + 1, Y #= Z + 1, X #\\= Y", [["X #= Z + 1", "Y #= Z + 1", "X #\\= Y"]]),
        ("required member(X, [1, 2]), required X > 5", [["required member(X, [1, 2])", "required X > 5"]]),
        ("best(pick(X)), required X > 1", [["required X > 1", "X = 1"]]),
    ],
)
def test_conflicts(goal, conflicts):
    found = failure(goal)
    assert [[reason.text for reason in conflict] for conflict in found.conflicts] == conflicts
    assert found.minimal and found.complete


def test_many_conflicts_are_not_all_listed():
    found = failure("between(1, 1000, X), required X < 0")
    assert (len(found.conflicts), found.complete) == (5, False)


@pytest.mark.parametrize(
    ("goal", "miss", "reasons"),
    [
        ("required X = 5, weak X = 3", 2, ["required X = 5"]),
        ("required X >= 0, weak X > X", 0, []),
        ("weak 1 > 2", 1, []),
        ("required 3*X = 1, weak X = 1", Fraction(2, 3), ["required 3*X = 1"]),
        ("required Y = X + 1, X = 3, weak Y = 7", 3, ["required Y = X + 1", "X = 3"]),
        ("P = 18, M = 10, weak (P > 0, M > 20)", None, ["M = 10"]),
        ("[X, Y] ins 1..3, X #< Y, weak X #= 3, label([X, Y])", 2, ["[X, Y] ins 1..3", "X #< Y"]),
        ("X in [1, 3], weak even(X)", None, ["X in [1, 3]"]),
        ("X in [red, green], Y in [red], X #\\= Y, weak X = red", None, ["Y in [red]", "X #\\= Y"]),
        ("required X*Y = 6, strong X = 2, weak Y = 4", 1, ["required X*Y = 6", "strong X = 2"]),
        ("required abs(X) >= 3, required X >= 0, weak X = 1", 2, ["required abs(X) >= 3"]),
        ("required C = rgb(1, 2, 3), weak C = red", None, ["required C = rgb(1, 2, 3)"]),
        (
            "weak S = A-B, required S = red-blue, A = red, B = green",
            None,
            ["required S = red-blue", "B = green"],
        ),
        ("required (X > 5 ; X < 0), weak X = 2", 3, ["required (X > 5 ; X < 0)"]),
        ("required X >= 3, minimize(X), weak X = 4", 1, ["X = 3"]),
        ("L = strong, soft(L, 2, X = 1), weak X = 2", 1, ["strong X = 1"]),
        ("H in 9..10, strong H #< 10, weak \\+ busy(_, H)", None, ["H in 9..10", "strong H #< 10"]),
        ("freeze(X, X > 5), weak X = 3", 0, ["freeze(X, X > 5)"]),
        ("best(weak X = 1), weak X = 3", 2, ["X = 1"]),
        ("best((weak X > 1 ; strong 1 = 2)), weak X = 0", 1, ["X > 1"]),
    ],
)
@pytest.mark.parametrize("explain", [False, True])
def test_sacrifices(goal, miss, reasons, explain):
    [sacrifice] = first(goal, explain=explain).explain().sacrifices
    assert (sacrifice.miss, [reason.text for reason in sacrifice.reasons]) == (miss, reasons)
    assert sacrifice.ruled_out and sacrifice.minimal


def test_variables_have_one_name_across_an_explanation():
    sacrifice = first("length(L, 2), L ins 0..9, sum(L, #=, 3), maplist(wish, L)").explain().sacrifices[1]
    assert (sacrifice.instance, sacrifice.reasons[1].instance) == ("L[2] = 5", "sum([L[1], L[2]], #=, 3)")
    [sacrifice] = first("required A >= 10, steps(3, A, Z), weak Z = 4").explain().sacrifices
    assert [reason.instance for reason in sacrifice.reasons] == ["A >= 10", "A =< Y", "Y =< Y_2", "Y_2 =< Z"]


@pytest.mark.parametrize(("name", "arity"), sorted(CONSTRAINTS))
def test_each_finite_domain_constraint_is_read_with_its_place(name, arity):
    program = program_of()
    text = program.write(hclp.Compound(name, [hclp.Variable()] * arity))
    assert program.query(f"true, {text}")._asked.goal[2][0].text == text


def test_hundreds_of_constraints():
    [conflict] = failure("required 10 =< _A, steps(300, _A, _Z), required _Z =< 4").conflicts
    assert len(conflict) == 302
    assert not any("Aside" in reason.text for reason in conflict)


def test_a_time_limit_leaves_the_claims_true():
    answer = first("required 10 =< _A, steps(100, _A, _Z), weak _Z = 4", explain=True)
    explanation = answer.explain(time_limit=1e-9)
    assert (explanation.sacrifices[0].ruled_out, explanation.sacrifices[0].minimal) == (None, False)
    assert "could not be decided" in explanation.report()
    assert answer.explain().sacrifices[0].minimal


def test_a_set_that_cannot_be_decided_is_not_called_minimal():
    [sacrifice] = (
        first("X in [1, 3], weak rare(X)", "rare(X) :- X mod 99991 =:= 77777 + X mod 2.").explain().sacrifices
    )
    assert ([reason.text for reason in sacrifice.reasons], sacrifice.minimal) == (["X in [1, 3]"], False)


def test_an_answer_that_is_not_proven():
    program = program_of("p(X) :- required X >= 2, weak X = 1.\np(_) :- stop, repeat, fail.")
    program.add_predicate("stop", 0, lambda: query.interrupt() or True)
    for explain, kind in ((True, "required"), (False, "stored")):
        query = program.query("p(X)", explain=explain)
        explanation = next(query).explain()
        assert [reason.kind for reason in explanation.sacrifices[0].reasons] == [kind]
        assert not explanation.ranked
        assert "not proven best" in explanation.report()


def test_side_effects_are_not_repeated_unannounced(capsys):
    calls, warnings = [], []
    program = program_of("p(X) :- write(hello), tick, member(X, [1, 2]), weak X = 3, weak X > 1.", warnings)
    program.add_predicate("tick", 0, lambda: calls.append(len(warnings)) or True)
    assert next(program.query("p(X)", explain=True)).explain().runner_up.text == "X = 1."
    assert (calls, warnings) == ([0], [])
    answer = next(program.query("p(X)"))
    assert answer.explain() == answer.explain()
    assert calls == [0, 0, 1]
    assert "side effects" in warnings[0]
    assert capsys.readouterr().out == "hello" * 2


def test_an_answer_that_does_not_come_again():
    program = program_of(":- dynamic least/1. least(5). p(X) :- least(L), required X >= L, weak X = 1.")
    answer = next(program.query("p(X)"))
    list(program.query("retract(least(5))"))
    explanation = answer.explain()
    assert [reason.text for reason in explanation.sacrifices[0].reasons] == ["X >= 5"]
    assert "could not be found again" in explanation.report()
    assert "has changed" in explanation.report()


def test_the_second_of_an_endless_generator_is_not_proven():
    explanation = first("nat(X), weak X = 3").explain(time_limit=0.05)
    assert (explanation.runner_up.text, explanation.runner_up.proven, explanation.ranked) == (
        "X = 0.",
        False,
        False,
    )


@pytest.mark.parametrize(
    ("preferences", "second", "lost_at"),
    [
        ("criterion(a, X, min), criterion(b, Y, min)", "X = 3, Y = 3.", "criteria"),
        ("utility(X, [1-5, 2-5, 3-1])", "X = 3, Y = 3.", "utilities"),
        ("lexicographic([Y-[[1, 2], 3], X-min])", "X = 2, Y = 1.", "lexicographic entry 2"),
    ],
)
def test_losing_on_a_preference(preferences, second, lost_at):
    answer = first(f"member(X-Y, [1-2, 2-1, 3-3]), {preferences}")
    assert (answer.explain().runner_up.text, answer.explain().runner_up.lost_at) == (second, lost_at)
    assert answer.why_not(second).lost_at == lost_at
    assert answer.why_not("X = 2").verdict == ("worse" if "entry" in lost_at else "tied")


@pytest.mark.parametrize(
    ("goal", "verdict", "words"),
    [
        ("D = risotto.", "same", "already"),
        ("D = salad", "worse", "it loses at level weak, with 2 against 1"),
        ("P > 20", "worse", "it gives up strong Dish \\= steak at text:3"),
        ("D = lobster", "forbidden", "required Price =< 25 at text:2 (P =< 25)\n%   P = 40"),
        ("P > 30", "forbidden", "P > 30, which was asked for"),
        ("D = pizza", "absent", "no alternative"),
        ("member(D, [steak, salad]) % either", "worse", "D = salad"),
    ],
)
def test_why_not(goal, verdict, words):
    why = first("lunch(D, P)").why_not(goal)
    assert why.verdict == json.loads(why.to_json())["verdict"] == verdict
    assert words in why.report()


def test_why_not_past_a_commitment():
    why = first("best(pick(X))").why_not("X = 3")
    assert (why.answer["X"], why.lost_at) == (3, "weak")
    assert "beforehand" in why.report()


def test_what_cannot_be_explained():
    answer = first("lunch(D, P)")
    with pytest.raises(hclp.ExplanationError, match=r"no variable of the query \(D, P\)"):
        answer.why_not("Dish = steak")
    with pytest.raises(hclp.QueryError, match="syntax error"):
        answer.why_not("D = ")
    with pytest.raises(hclp.QueryError, match="unknown procedure"):
        answer.why_not("tasty(D)")
    with pytest.raises(hclp.QueryError, match="time limit"):
        answer.explain(time_limit=-1)
    with pytest.raises(hclp.ExplanationError, match="has an answer"):
        failure("lunch(D, P)")
    with pytest.raises(hclp.ExplanationError, match="before it was known"):
        failure("repeat, fail", time_limit=0.01)


def test_explaining_does_not_disturb_the_query():
    program = program_of(PROGRAM)
    goal = "X in 1..3, Y in 1..3, X #< Y, weak X = 3, weak Y = 1"
    explained = []
    for answer in program.query(goal, explain=True):
        explained.append(answer)
        assert len(json.loads(answer.to_json(answer.explain()))["explanation"]["sacrifices"]) == 2
    assert explained == list(program.query(goal))


def test_why_not_when_only_the_bound_ends_the_search():
    why = first("path(a, c, P)").why_not("P = [a, c]", time_limit=0.2)
    assert (why.verdict, why.answer.score["weak"]) == ("worse", 5)


def test_a_further_run_leaves_the_clauses_as_they_were():
    program = program_of(":- dynamic n/1. n(0). n(1). n(2).")
    answer = next(
        program.query("assertz(n(3)), once(retract(n(_))), assertz(m(1)), weak X = 1, strong X = 2")
    )
    assert answer.explain().sacrifices[0].minimal
    assert answer.why_not("X = 1").lost_at == "strong"
    assert [each["X"] for each in program.query("n(X) ; m(X)")] == [1, 2, 3, 1]


def test_auto_records_a_query_that_has_side_effects():
    warnings = []
    explanation = first("assertz(n(1)), {X > 1}, weak X = 1", "", warnings, explain="auto").explain()
    assert (explanation.sacrifices[0].reasons[0].text, warnings) == ("{X > 1}", [])


def test_a_soft_goal_in_a_module(tmp_path):
    (tmp_path / "m.pl").write_text(":- module(m, [p/1]).\nok(1).\np(X) :- X in 3..4, weak ok(X).")
    explanation = next(hclp.load(tmp_path / "m.pl").query("p(X)")).explain()
    assert [(s.instance, s.reasons[0].text, s.minimal) for s in explanation.sacrifices] == [
        ("ok(X)", "X in 3..4", True)
    ]


@pytest.mark.parametrize(
    ("goal", "second", "loss"),
    [
        ("X in 1..3, weak X = 1, very_weak X = 3", "X = 3.", "at level weak, with 1 against 0"),
        ("X in 1..3, weak X < 3", "X = 3.", "at level weak, with 1 against 0"),
        (
            "X in [a, b], utility(X, [a-2, b-1])",
            "X = b.",
            "utilities, with X = b (worth 1) against a (worth 2)",
        ),
        ("X in 1..3, lexicographic([2*X-max])", "X = 2.", "entry 1, with 2*X = 4 against 6"),
        ("member(X, [4, 9]), criterion(price, X, min)", "X = 9.", "criteria, with price 9 against 4"),
    ],
)
def test_the_second_is_given_with_its_values(goal, second, loss):
    answer = first(goal)
    assert answer.explain().runner_up.text == second
    assert loss in answer.explain().report()
    assert loss in answer.why_not(second).report()


def test_one_derivation_over_the_reals_has_no_second():
    assert "only one derivation" in first("{X > 0}, weak X = 1").explain().report()


def test_a_conflict_names_its_alternative():
    text = "laptop(a, 900). laptop(b, 700). laptop(c, 700). buy(L) :- laptop(L, P), required P =< 500."
    found = program_of(text).query("buy(L)").explain_failure()
    assert found.alternatives == ("L = a", "L = b or L = c")
    assert found.report().startswith("% with L = a, these cannot all hold:")
    assert failure("{X > 1}, member(L, [a, b]), {X < 0}").alternatives == ("L = a or L = b",)
    assert failure("X in 1..2, Y in 1..2, Z in 1..2, all_different([X, Y, Z])").alternatives == ("",)


SHOP = "buy(L, Most) :- price(L, P), required P =< Most, weak P < 5."


@pytest.mark.parametrize("explain", [False, True])
def test_facts_that_came_later_are_in_no_explanation(explain):
    program = program_of(SHOP)
    program.add_facts("price", [("a", 1)])
    answer, failed = (
        next(program.query("buy(L, 9)", explain=explain)),
        program.query("buy(L, 0)", explain=explain),
    )
    assert not list(failed)
    program.add_facts("unrelated", [1])
    assert not answer.explain().remarks
    program.add_facts("price", [("b", 7)])
    explanation = answer.explain()
    assert explanation.runner_up is None
    assert explain or "has changed" in explanation.report()
    assert "has changed" in answer.why_not("L = b").report()
    if explain:
        assert failed.explain_failure().alternatives == ("L = a",)
    else:
        with pytest.raises(hclp.ExplanationError, match="has changed"):
            failed.explain_failure()


def test_clauses_that_a_further_run_puts_back_are_no_change():
    program = program_of(":- dynamic n/1. n(1). n(2).")
    answer = next(program.query("n(X), weak X = 1"))
    assert answer.why_not("X = 2, retract(n(1)), assertz(m(1))").verdict == "worse"
    assert (answer.explain().runner_up.text, answer.explain().remarks) == ("X = 2.", ())
