"""The goal of `why_not` is about values, whatever it would do to an unbound variable."""

import pytest

import hclp
from tests.asking import program_of

PROGRAM = r"""
busy(1). free(S) :- \+ busy(S).
even(X) :- X mod 2 =:= 0.
price(tea, 3). price(coffee, 5).
"""
SLOT, DRINK = "S in 1..3, weak S = 1", "D in [tea, coffee], weak D = tea"
REAL = "{X >= 0, X =< 5}, weak X = 1"


def why_not(query, goal, **options):
    return next(program_of(PROGRAM).query(query, **options)).why_not(goal)


@pytest.mark.parametrize("comparator", ["unsatisfied_weight", "weighted_sum", "locally_predicate"])
@pytest.mark.parametrize(
    ("query", "goal", "answer"),
    [
        (SLOT, "free(S)", "S = 2."),
        (SLOT, r"S \== 1", "S = 2."),
        (SLOT, "S == 2", "S = 2."),
        (SLOT, "even(S)", "S = 2."),
        (SLOT, "T is S + 1, T == 4", "S = 3."),
        (DRINK, r"D \== tea", "D = coffee."),
        (DRINK, r"\+ price(D, 3)", "D = coffee."),
        (DRINK, "price(D, P), P > 4", "D = coffee."),
        (DRINK, "atom_length(D, 6)", "D = coffee."),
        ("Ts = [_A, _B], Ts ins 1..2, weak _A = 1", r"\+ member(1, Ts)", "Ts = [2,2]."),
        ("[A, B] ins 1..2, weak A = 1", "A @> B", "A = 2, B = 1."),
        ("S = _D-9, _D in [mon, tue], weak _D = mon", r"S \== mon-9", "S = tue-9."),
        (REAL, "X == 2", "X = 2."),
        (REAL, "memberchk(X, [2, 3])", "X = 2."),
    ],
)
def test_a_test_is_about_values(query, goal, answer, comparator):
    why = why_not(query, goal, comparator=comparator)
    assert (why.verdict, why.lost_at, why.answer.text) == ("worse", "weak", answer)


@pytest.mark.parametrize("comparator", ["unsatisfied_weight", "weighted_sum"])
@pytest.mark.parametrize(
    ("query", "goal", "verdict"),
    [
        (SLOT, "integer(S)", "same"),
        (SLOT, "S == 7", "forbidden"),
        (SLOT, "free(S), S < 2", "forbidden"),
        ("S in 1..3", "free(S)", "tied"),
        (REAL, "busy(X)", "same"),
        (REAL, "free(X)", "undecided"),
        (REAL, "even(X)", "undecided"),
        ("{_X > 0}", "free(_X)", "undecided"),
        ("{_X > 0}, weak _X = 1", "free(_X)", "undecided"),
        ("L = [_X, _Y], {_X > _Y}", "length(L, 2)", "same"),
    ],
)
def test_verdicts(query, goal, verdict, comparator):
    why = why_not(query, goal, comparator=comparator)
    assert why.verdict == verdict
    assert "$" not in why.report()


def test_what_was_asked_is_not_called_a_value_of_the_alternative(tmp_path):
    (tmp_path / "m.pl").write_text(":- module(m, [lim/1]).\nok(1).\nlim(X) :- required X =< 3, weak ok(X).")
    why = next(hclp.load(tmp_path / "m.pl").query("lim(X), strong X = 5")).why_not("X = 7")
    [conflict] = why.failure.conflicts
    assert [(r.kind, r.text) for r in conflict] == [("asked", "X = 7"), ("required", "required X =< 3")]


def test_the_level_of_the_loss_comes_first_and_a_gain_has_no_values():
    query = "member(X, [1, 3]), weak X = 3, very_weak X < 2, medium X = 1"
    assert why_not(query, "X = 3").report().splitlines()[2:] == [
        "%   it gives up medium X = 1 at query:1 (3 = 1)",
        "%   it gives up very_weak X < 2 at query:1 (3 < 2)",
        "%   in return it does not give up weak X = 3 at query:1",
    ]


@pytest.mark.parametrize("goal", ["maplist(free, L)", "forall(member(E, L), E > 1)", r"\+ member(1, L)"])
def test_a_test_of_each_item_does_not_enumerate_the_list(goal):
    why = why_not("length(L, 10), L ins 1..6, sum(L, #=, 20), L = [_A|_], weak _A = 1", goal)
    assert (why.lost_at, why.answer["L"]) == ("weak", [2] * 10)


def test_the_program_may_have_a_member_of_its_own():
    answer = next(program_of("member(2, [club]).").query("X in 1..3, weak X = 2"))
    assert answer.why_not(r"\+ member(X, [club])").answer["X"] == 1
