"""What the property test does not reach: the two faces, what is kept, and what is refused."""

import gc
import itertools
import pickle
import random
from fractions import Fraction

import pytest

import hclp
from hclp import Compound
from hclp.houria import Method, Planner, Strength
from tests.asking import program_of

ROW = """
:- comparator(weighted_sum).
row(N, T, Ws) :- numlist(1, N, Is), foldl(widget, Is, Ws, 0, End), required End =< T, medium End = T.
widget(I, W, Left, Right) :- required W >= 0, strong W >= 20, weak W = 50 weight I, required Right = Left + W.
"""
SHOP = """
car([colour-C, doors-D]) :- C in [red, blue, green], D in 2..5, C #= red #==> D #= 2, C #= green #==> D #> 3.
"""


def test_the_rules_run_once_unless_they_compute_with_a_parameter():
    program, calls = program_of(ROW), []
    program.add_predicate("note", 0, lambda: calls.append(1) or True, pure=True)
    live = program.live("note, row(N, T, Ws)", N=2, T=100)
    calls.clear()
    live.set(T=60)
    assert (live["Ws"], calls) == ([20, 40], [])
    live.set(N=3, T=160)
    assert (live["Ws"], dict(live)) == ([60, 50, 50], {"Ws": [60, 50, 50]})


@pytest.mark.parametrize(
    "rules",
    [
        "p(T, X) :- T > 5 -> X = big ; X = small.",
        "p(T, X) :- ( required T > 5 -> X = big ; X = small ).",
        "p(T, big) :- required T > 5, !. p(_, small).",
        "w(T) :- {T > 5}. p(T, big) :- w(T), !. p(_, small).",
        "w(T) :- {T > 5}. p(T, X) :- \\+ w(T) -> X = small ; X = big.",
        "w(T) :- {T > 5}. p(T, X) :- findall(big, w(T), L), append(L, [small], [X|_]).",
        "p(T, X) :- {Y >= 0, Y =< T}, ( Y = 6 -> X = big ; X = small ).",
        "p(T, X) :- {Y = T - 9}, ( Y = 0 -> X = big ; X = small ).",
        "p(9, big) :- !. p(_, small).",
        "p(T, X) :- T == 9 -> X = big ; X = small.",
        "p(T, X) :- catch((T > 5, X = big), _, fail) -> true ; X = small.",
        "p(T, X) :- msort([5-small, T-big], [_, _-X]).",
        "p(T, X) :- maplist([Y]>>({Y =< T, Y >= 6}), [_]), X = big. p(_, small) :- weak fail.",
        "p(T, X) :- {T >= 5, U = T - 5}, p(U, _), X = big. p(T, small) :- {T < 5}.",
    ],
)
def test_a_rule_that_looks_at_a_parameter_sees_its_value(rules):
    live = program_of(rules).live("p(T, X)", T=9)
    for total, expected in [(9, "big"), (2, "small"), (9, "big")]:
        live.set(T=total)
        assert live["X"] == expected


def test_among_equally_good_values_it_stays_near_the_last():
    live = program_of().live("required A + B = T, required A >= 0, required B >= 0", T=10)
    with live.edit("A") as edit:
        edit.set(7)
    assert (live["A"], live["B"]) == (7, 3)
    live.set(T=11)
    assert abs(live["A"] - 7) + abs(live["B"] - 3) == 1


def test_a_rejected_change_names_its_conflict_and_changes_nothing():
    live = program_of(ROW).live("row(2, T, [A, B])", T=100)
    live.add("A >= 30")
    with pytest.raises(hclp.ConflictError, match="required A >= 30 at live:1") as raised, live.batch():
        live.add("strong B = 1")
        live.set(T=10)
    assert "End =< T" in str(pickle.loads(pickle.dumps(raised.value)))
    assert (live["T"], live["A"], live["B"], live.given_up) == (100, 50, 50, ())
    live.set(T=90)
    assert (live["A"], live["B"]) == (40, 50)


def test_adding_and_removing_restores_the_score_and_explains():
    live = program_of(ROW).live("row(2, T, Ws)", T=90)
    score, handle = live.score, live.add("nth1(1, Ws, W), strong W >= 60")
    assert live["Ws"] == [60, 30]
    assert "strong W >= 60 at live:1" in str(live.explain())
    live.remove(handle)
    assert live.score == score


def test_a_configurator_lists_what_is_left_and_follows_wishes():
    live = program_of(SHOP).live("car(Car), Car = [_-Colour, _-Doors], weak Doors = 2")
    click = live.add("Doors #> 2")
    assert live.possible("Car") == [
        Compound("-", ("colour", ["blue", "green"])),
        Compound("-", ("doors", [3, 4, 5])),
    ]
    live.add("strong Colour = C", C="red")
    assert [own.level for own in live.given_up] == ["weak", "strong"]
    live.remove(click)
    assert (live["Colour"], live["Doors"], live.possible("Doors")) == ("red", 2, [2, 3, 4, 5])


@pytest.mark.parametrize("count", [3, 40])
def test_what_is_possible_is_so_in_some_derivation(count):
    live = program_of().live(f"between(1, {count}, N), required N =< T, weak N = 2", T=2)
    assert (live["N"], live.possible("N")) == (2, [1, 2])


def test_python_relations_methods_and_stays():
    live = hclp.Live()
    width, height, area, text = (live.variable(name, 30) for name in ("width", "height", "area", "text"))
    live.add(width >= 20)
    live.add(height == width / 3, Strength.MEDIUM, name="shape")
    live.add(area == width * height)
    live.add(Method(width, text, lambda own: f"{own} px"))
    with live.edit(width) as edit:
        edit.set(-1659)
    assert [own.value for own in (width, height, area, text)] == [
        20,
        Fraction(20, 3),
        Fraction(400, 3),
        "20 px",
    ]
    live.stay(height, Strength.STRONG)
    live.add(width >= 50)
    assert (height.value, [own.name for own in live.given_up]) == (Fraction(20, 3), ["shape"])


def test_a_planner_points_to_live():
    planner = Planner()
    with pytest.raises(TypeError, match=r"hclp\.Live"):
        planner.add(planner.variable("width") >= 20)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda live: live.add("strong Lefft >= 1"), "has no variable Lefft"),
        (lambda live: live.add("weak nosuch(A)"), "unknown procedure nosuch/1"),
        (lambda live: live.add("weak maximize(A)"), "no best answer"),
        (lambda live: live.add("strong B >= 1, B =< 4"), "has no variable B"),
        (lambda live: live.add("A = T", T=9), "has its own T"),
        (lambda live: live.add("A == 3"), "written with ="),
        (lambda live: live.add("weak stay(A)"), "live.stay"),
        (lambda live: live.edit("T"), "only set"),
        (lambda live: live.edit("A").set("300"), "expected a number"),
        (lambda live: live.set(A=1), "not a parameter"),
        (lambda live: live.set(T=float("nan")), "finite"),
        (lambda live: live.possible("A"), "no finite domain"),
    ],
)
def test_bad_input_is_an_error_and_loses_nothing(change, message):
    live = program_of().live("required A >= T", T=3)
    with pytest.raises(hclp.Error, match=message):
        change(live)
    live.set(T=5)
    assert live["A"] == 5


@pytest.mark.parametrize("seed", range(6))
def test_the_simplex_agrees_with_a_query_on_degenerate_systems(seed):
    chance, program, handles = random.Random(seed), program_of(ROW), {}
    goal = "L = [A, B, C, D, E], every(member(X, L), (required X >= -9, required X =< 9)), medium A + B = T"
    live, total = program.live(goal, T=0), 0
    for _ in range(25):
        side = " + ".join(
            f"{chance.choice([-2, -1, 1, 3])} * {own}" for own in chance.sample("ABCDE", chance.randint(1, 3))
        )
        level = chance.choice(["required", "strong", "weak", "weak"])
        text = f"{level} {side} {chance.choice(['=', '>=', '=<'])} {chance.choice([0, 0, 1, 'T'])}"
        gone, wanted = (
            chance.sample(list(handles), min(len(handles), chance.randint(0, 1))),
            chance.randint(-3, 3),
        )
        rest = [own for handle, own in handles.items() if handle not in gone]
        try:
            with live.batch():
                live.remove(*gone)
                live.set(T=wanted)
                handle = live.add(text)
        except hclp.ConflictError:
            assert not list(program.query(", ".join([goal, *rest, text]), T=wanted))
        else:
            handles, total = (
                {own: handles[own] for own in handles if own not in gone} | {handle: text},
                wanted,
            )
        whole = ", ".join([goal, *handles.values()])
        pinned = next(program.query(whole, T=total, L=live["L"]))
        assert live.score == next(program.query(whole, T=total)).score == pinned.score


def test_frames_and_changes_leave_nothing_behind():
    live = program_of(ROW).live("row(5, T, Ws), Ws = [A|_]", T=100)
    live.stay("A")

    def objects_after(frames):
        for frame in range(frames):
            live.set(T=100 + frame % 300)
            if not frame % 20:
                live.remove(live.add(f"strong A + T >= {frame}"))
                live.edit("A").close()
        gc.collect()
        return len(gc.get_objects())

    assert objects_after(300) + 50 > objects_after(3000)


def test_an_alternative_that_comes_back_has_the_wishes_of_now():
    live = program_of().live("( required T >= 5, X = 1 ; X = 2, strong fail )", T=9)
    old = live.add("weak X = 7")
    live.set(T=0)
    with live.batch():
        live.remove(old)
        live.add("medium X = 8")
    live.set(T=9)
    assert (live["X"], [own.text for own in live.given_up]) == (1, ["medium X = 8"])


@pytest.mark.parametrize("comparator", ["weighted_sum", "least_squares"])
def test_a_variable_is_0_only_if_it_may_be(comparator):
    live = program_of().live("dif(X, 0), weak Y = 1, Z = Z", comparator=comparator)
    assert (type(live["X"]), live["Y"]) == (hclp.Variable, 1)
    assert live["Z"] == 0


def test_a_variable_that_is_a_parameter_does_not_keep_its_last_value_when_the_rules_run_again():
    live = program_of().live("_ is N, A = T", N=1, T=2)
    live.set(N=2, T=0)
    assert live["A"] == 0


def test_what_the_planner_alone_solves_is_not_proven():
    live = hclp.Live()
    half, whole = live.variable("half"), live.variable("whole")
    live.add([Method(half, whole, lambda own: 2 * own), Method(whole, half, lambda own: own / 2)])
    live.add(half >= 0)
    with live.edit(whole) as edit:
        edit.set(8)
        assert live.proven
        edit.set(-8)
        assert (whole.value, half.value, live.proven) == (0, 0, False)


def test_a_drag_runs_only_the_methods_that_it_reaches():
    live, calls = hclp.Live(), []
    cells = [live.variable(f"x{n}", n) for n in range(20)]
    for left, right in itertools.pairwise(cells):
        up = Method(left, right, lambda own: calls.append(own) or own + 1)
        live.add([up, Method(right, left, lambda own: calls.append(own) or own - 1)])
    live.add(cells[5] >= 0)
    live.stay(cells[0])
    live.stay(cells[-1])
    with live.edit(cells[10]) as edit:
        for value, count in ((50, 19), (50, 0), (7, 19)):
            calls.clear()
            edit.set(value)
            assert ([own.value for own in cells], len(calls)) == (list(range(value - 10, value + 10)), count)


def test_what_is_no_constraint_says_what_to_write():
    with pytest.raises(TypeError, match="with <= or >="):
        hclp.Live().variable("x") < 3  # noqa: B015
    with pytest.raises(hclp.ConflictError, match="hierarchy has no solution"):
        program_of().live("X = 1, X = 2")


APART = """
:- method(apart(A, B), [B], B is A + 3).
:- method(apart(A, B), [A], A is B - 3).
:- method(small(A, B), [B], (A < 15, B is A + 3)).
:- method(small(A, B), [A], (B < 18, A is B - 3)).
"""


@pytest.mark.parametrize(
    ("texts", "values", "lost"),
    [
        (["medium apart(A, B)"], (0, 3), 0),
        (["apart(A, B)", "B >= 23"], (20, 23), 0),
        (["apart(A, B)", "B =< -5", "medium A >= 6"], (-8, -5), 1),
        (["small(A, B)", "strong A >= 23"], (0, 3), 1),
    ],
)
def test_every_method_has_run_on_the_values(texts, values, lost):
    live = program_of(APART).live("_ = A-B")
    for text in texts:
        live.add(text)
    assert ((live["A"], live["B"]), len(live.given_up), live.proven) == (values, lost, not lost)


@pytest.mark.parametrize(
    "texts", [["apart(A, B)", "B >= 23", "A =< 5"], ["apart(A, B)", "A >= B"], ["small(A, B)", "A >= 23"]]
)
def test_a_change_for_which_no_method_finds_values_is_rejected(texts):
    live = program_of(APART).live("_ = A-B")
    for text in texts[:-1]:
        live.add(text)
    before = dict(live)
    with pytest.raises(hclp.ConflictError):
        live.add(texts[-1])
    assert dict(live) == before and before["B"] == before["A"] + 3


@pytest.mark.parametrize("wrong", [5.5, "5"])
@pytest.mark.parametrize("stated", ["strong P #=< Most", "required P #=< 2 * Most"])
def test_a_parameter_that_a_query_refuses_is_refused(stated, wrong):
    program = program_of(f"pick(Most, P) :- P in 1..9, {stated}, weak P = 9.")
    live, refusal = program.live("pick(Most, P)", Most=3), "text:1: error: expected an integer expression"
    before = live["P"]
    with pytest.raises(hclp.QueryError, match=refusal):
        live.set(Most=wrong)
    with pytest.raises(hclp.QueryError, match=refusal):
        program.live("pick(Most, P)", Most=wrong)
    assert live["P"] == before


def test_a_drag_through_a_method_stops_at_a_bound_that_is_a_variable():
    live = hclp.Live()
    x, y, most = live.variable("x", 10), live.variable("y", 20), live.variable("most", 30)
    live.add([Method([x], y, lambda x: 2 * x), Method([y], x, lambda y: y / 2)])
    for relation in (most == 30, x <= most, x >= 0):
        live.add(relation)
    with live.edit(y) as drag:
        for to, reached in (40, 20), (400, 30), (-30, 0), (61, 30):
            drag.set(to)
            assert x.value == reached


def test_a_misspelt_value_in_the_goal_is_warned_of():
    with pytest.warns(UserWarning, match="did you mean blue"):
        hclp.Program().live("C in [red, blue], weak C = bleu")


def test_a_stay_on_a_constant_follows_it_to_a_list():
    live = program_of("p(0, []). p(1, [a, c]). p(2, [b, c]). p(2, [a, c]).").live("p(K, X)", K=0)
    live.stay("X")
    live.set(K=1)
    live.set(K=2)
    assert live["X"] == ["a", "c"]


def test_a_parameter_can_be_a_long_list():
    live = hclp.Program().live("length(Xs, N)", Xs=[1])
    live.set(Xs=list(range(2000)))
    assert live["N"] == 2000


def test_setarg_works_wherever_a_goal_is_run():
    program, goal = hclp.Program(), "T = f(a), setarg(1, T, b)"
    assert program.live(goal, comparator="least_squares")["T"] == Compound("f", ["b"])
    assert len(list(program.hierarchies(goal + ", weak X = 1"))) == 1


def test_ties_between_numbers_too_large_for_floats_are_explained():
    live = hclp.Program().live("member(N, [400, 401]), X is 10 ** N, weak X = 1")
    assert len(live.explain().sacrifices) == 1


@pytest.mark.parametrize(
    ("goal", "added", "expected"),
    [
        ("X in [red, 1, 2]", ["X #\\= 1", "weak X = red"], "red"),
        ("weak X = 1", ["every(member(V, [4, 7]), required X >= V), (true ; true)"], 7),
        ("Y in 1..3, {X >= 0}", ["Y = 2", "(Y == 2 -> weak X = 5 ; weak X = 7)"], 5),
        ("Y in 1..3, X = X", ["Y = 2", "X is Y + 1"], 3),
        ("member(X, [1, 2, 3]), weak Y = 2", ["X \\= Y"], 1),
    ],
)
def test_additions_mean_what_they_would_at_the_end_of_the_goal(goal, added, expected):
    live = hclp.Program().live(goal, comparator="weighted_sum")
    for text in added:
        live.add(text)
    assert live["X"] == expected


@pytest.mark.parametrize("text", ["Y = X * X + 1", "weak 0 * X + Y = 1"])
def test_an_atom_that_a_removed_constraint_gave_does_not_enter_arithmetic(text):
    live = hclp.Program().live("X = X, Y = Y", comparator="weighted_sum")
    live.remove(live.add("X = red"))
    live.add(text)
    assert (live["X"], live["Y"]) == (0, 1)


@pytest.mark.parametrize(
    ("goal", "first", "then", "expected"),
    [
        ("(call(G, P, 2) -> X = yes ; X = no)", {"G": "==", "P": 1}, 2, "yes"),
        ("P #\\= 1, weak X = P", {"P": 2}, 2.5, 2.5),
        ("{X = P}, weak X \\= 0.1", {"P": 0.1}, Fraction(0.1), Fraction(0.1)),
    ],
)
def test_a_new_value_of_a_parameter_gives_what_a_query_would(goal, first, then, expected):
    live = hclp.Program().live(goal, **first)
    live.set(P=then)
    assert live["X"] == expected and not live.given_up
