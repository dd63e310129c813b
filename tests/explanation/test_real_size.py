"""Explanations over many finite domains. Each set of reasons is judged by fresh queries."""

import random
import re

import pytest

import hclp
from hclp.solvers import cores
from tests.asking import in_this_process, program_of

PEOPLE, DAYS = ("ann", "bob", "cy", "dev"), 6
GRID = f"findall(P-Row, (member(P, [{', '.join(PEOPLE)}]), length(Row, {DAYS})), R), pairs_values(R, Rows), append(Rows, All)"
AT = "at(R, P, D, X) :- memberchk(P-Row, R), nth1(D, Row, X).\n"


def rules(seed):
    """Each is a label and a constraint about ``R[person][day]``."""
    chance = random.Random(seed)

    def cell(person=None, day=None):
        return f"R[{person or chance.choice(PEOPLE)}][{day or chance.randint(1, DAYS)}]"

    found = [
        ("required", f"sum([{', '.join(cell(p, d) for p in PEOPLE)}], #>=, 4)") for d in range(1, DAYS + 1)
    ]
    found += [
        ("required", f"sum([{', '.join(cell(p, d) for d in range(1, DAYS + 1))}], #=<, 7)") for p in PEOPLE
    ]
    found.append(("required", f"{cell()} #= 0"))
    shapes = ["{} #= 0", "{} #= 0", "{} #= 2", "{} #= {}", "{} #< {}", "{} #= 1 #==> {} #= 0", "{} #= 3"]
    return found + [
        (chance.choice(["strong", "weak"]), chance.choice(shapes).format(cell(), cell())) for _ in range(26)
    ]


def goal_of(labelled):
    cells = (f"at(R, {p}, {d}, _{p}{d})" for p in PEOPLE for d in range(1, DAYS + 1))
    stated = (f"{label} ({text}) named {at}" for at, (label, text) in enumerate(labelled))
    return re.sub(r"R\[(\w+)\]\[(\d)\]", r"_\1\2", ", ".join([GRID, "All ins 0..2", *cells, *stated]))


def can_hold(texts):
    goal = goal_of([("required", own) for own in texts]) + ", weak _ann1 #= 0"
    return next(program_of(AT).query(goal), None) is not None


@pytest.mark.parametrize(("seed", "effort"), [(1, 60), (2, 60), (3, 0.001)])
def test_each_set_rules_its_wish_out_and_needs_all_its_members(seed, effort, monkeypatch):
    """With no effort for z3, the sets are CP-SAT's."""
    labelled = rules(seed)
    answer = next(program_of(AT).query(goal_of(labelled)))
    core = cores.Prover.core
    monkeypatch.setattr(
        cores.Prover, "core", lambda self, flags, most: core(self, flags, max(1, int(most * effort / 60)))
    )
    with in_this_process():
        sacrifices = answer.explain().sacrifices
    assert len(sacrifices) > 2
    for sacrifice in sacrifices:
        assert sacrifice.ruled_out and sacrifice.minimal
        wish = labelled[int(sacrifice.given_up.name)][1]
        reasons = [labelled[int(own.name)][1] for own in sacrifice.reasons if own.text != "All ins 0..2"]
        assert not can_hold([wish, *reasons])
        assert all(can_hold([wish, *reasons[:at], *reasons[at + 1 :]]) for at in range(len(reasons)))


def reasons_of(goal):
    [sacrifice] = next(program_of(AT).query(f"{GRID}, {goal}")).explain().sacrifices
    return [own.instance for own in sacrifice.reasons if not own.instance.startswith("[")], len(
        sacrifice.reasons
    )


def test_a_constraint_that_bound_a_variable_is_blamed_and_not_its_value():
    goal = "All ins [on, off], at(R, dev, 6, X), X #= off, every(at(R, dev, 6, Y), weak Y = on)"
    assert reasons_of(goal) == (["X #= off"], 1)


def test_a_domain_is_named_if_it_is_the_whole_reason_or_narrower_than_most():
    assert reasons_of("All ins 0..2, at(R, dev, 6, X), weak X = 5") == ([], 1)
    goal = "All = [X, Y|Rest], X in 0..1, [Y|Rest] ins 0..5, Y #< X, weak Y = 3"
    assert reasons_of(goal) == (["X in 0..1", "Y #< X"], 2)


def test_a_roster_that_cannot_be_staffed_names_its_rules_once_each():
    goal = f"{GRID}, All ins 0..1, transpose(Rows, Days), every(member(D, Days), sum(D, #>=, 3)), every(member(W, Rows), sum(W, #=<, 4)), weak All = []"
    failure = program_of().query(goal).explain_failure()
    assert ([len(own) for own in failure.conflicts], failure.minimal) == ([10], True)
    assert "and 5 more like it" in str(failure)


@pytest.fixture(scope="module")
def answer():
    return next(program_of(AT).query(f"{GRID}, All ins 0..2, every(member(X, All), weak X = 1)"))


@pytest.mark.parametrize(
    "goal",
    [
        "R[dev][6] = 2",
        "R['dev'][6] \\== 1, R[dev][6] > 0",
        "memberchk(dev-Row, R), nth1(6, Row, X), X \\== 1, X > 0",
        "member(dev-Row, R), nth0(5, Row, X), \\+ memberchk(X, [0, 1])",
    ],
)
def test_why_not_takes_printed_names_and_look_ups(answer, goal):
    why = answer.why_not(goal)
    assert (why.goal, why.verdict, why.answer["Rows"][3]) == (goal, "worse", [1, 1, 1, 1, 1, 2])


def test_a_name_that_is_no_item_is_an_error(answer):
    with pytest.raises(hclp.ExplanationError, match=r"R has no item deb; did you mean R\[dev\]"):
        answer.why_not("R[deb][1] = 0")
    assert answer.why_not("R[dev][1] = 'R[deb]'").verdict == "forbidden"


def test_the_picture_of_a_large_answer_is_around_what_was_given_up():
    answer = next(
        program_of().query(
            "length(L, 60), L ins 0..5, chain(L, #=<), every(member(X, L), weak X = 2), L = [Y|_], strong Y = 9"
        )
    )
    assert "Around 1 of the 1 wishes" in (svg := hclp.draw_graph(answer).svg())
    assert "given up" in svg and 8 * len(svg) < len(hclp.draw_graph(answer, whole=True).svg())


FACTS = "guest(alice, 1).\nguest(bob, 2).\nasked(bob). asked(alise).\n"


@pytest.mark.parametrize(
    ("rule", "text", "nearest"),
    [
        ("p :- every(asked(X), guest(X, _)).", "guest(alise, _)", "guest(alice, 1)"),
        ("p :- forall(asked(X), guest(X, _)).", "guest(alise, _)", "guest(alice, 1)"),
        ("p :- writeln(go), maplist([X]>>guest(X, _), [bob, bop]).", "guest(bop, _)", "guest(bob, 2)"),
        (
            "p :- foldl([X, A, B]>>(guest(X, N), B is A + N), [bob, alic], 0, _).",
            "guest(alic, _)",
            "guest(alice, 1)",
        ),
        (
            "p :- q([bob, bo]), assertz(done). q([]). q([X|T]) :- guest(X, _), q(T).",
            "guest(bo, _)",
            "guest(bob, 2)",
        ),
        (
            "p :- asked(X), !, ( X == bob -> guest(X, 3) ; true ). p :- 1 = 1, 2 = 2, 3 = 4.",
            "guest(bob, 3)",
            None,
        ),
        (
            "p :- memberchk(cleo-_, [ann-1, clea-2]).",
            "memberchk(cleo-_, [ann-1, clea-2])",
            "memberchk(clea-2, [ann-1, clea-2])",
        ),
        ("p :- member(X, [1, 7]), X > 5, X < 6.", "7 < 6", None),
    ],
)
def test_a_query_that_fails_on_a_goal_names_it(rule, text, nearest):
    goal = program_of(FACTS + rule).query("p").explain_failure().goal
    assert (goal.text, goal.line, goal.nearest) == (text, 4, nearest)


def test_no_side_effect_is_repeated_to_find_the_goal():
    program = program_of(FACTS)
    program.loads("p :- flag(n, N, N + 1), guest(zoe, _).")
    assert program.query("p", explain=True).explain_failure().goal is None
    assert next(program.query("flag(n, N, N)"))["N"] == 1


@pytest.mark.parametrize(
    ("body", "warns"),
    [
        ("maplist([G]>>seat(G, table), [ann]), append([[]], _)", False),
        (
            "every(seat(G, _), atom_concat(G, x, _)), maplist([G, T]>>format(atom(T), '~w', [G]), [a], _)",
            False,
        ),
        ("maplist([G]>>flag(G, _, 1), [ann])", True),
        ("every(seat(G, _), flag(G, _, 1))", True),
        ("F = flag(ann, _), maplist([N]>>call(F, N), [1])", True),
    ],
)
def test_explaining_warns_only_of_a_lambda_that_has_an_effect(body, warns):
    warnings = []
    next(
        program_of(f"seat(ann, table). p(X) :- {body}, strong X = 1, weak X = 2.", warnings).query("p(X)")
    ).explain()
    assert any("side effects" in own for own in warnings) == warns


@pytest.mark.parametrize("wish", ["D > '2025-01-01'", "D < '2020-01-01'"])
def test_the_reason_for_a_wish_about_a_date_is_minimal(wish):
    [lost] = next(program_of("r('2024-11-30').").query(f"r(D), weak {wish}")).explain().sacrifices
    assert (lost.minimal, len(lost.reasons)) == (True, 1)


@pytest.mark.parametrize(
    "goal",
    [
        "R[dev][6] = on",
        "memberchk(dev-Row, R), nth1(6, Row, on)",
        "memberchk(dev-Row, R), nth1(6, Row, S), S #= on",
        "at(R, dev, 6, on)",
    ],
)
def test_why_not_names_the_constraint_that_fixed_the_item(goal):
    query = f"{GRID}, All ins [on, off], every(at(R, dev, 6, X), required X = off named ill), every(member(Y, All), weak Y = on)"
    why = next(program_of(AT).query(query)).why_not(goal)
    assert [(own.kind, own.name) for own in why.failure.conflicts[0]] == [
        ("asked", None),
        ("required", "ill"),
    ]


def test_why_not_remarks_on_a_name_that_lacks_its_quotes(answer):
    assert "written 'Two'" in str(answer.why_not("R[dev][6] = Two"))


def test_an_answer_that_is_not_proven_has_reasons_with_their_sources():
    heard, goal = (
        [],
        f"{GRID}, All ins 0..1, sum(All, #>=, 9), every(at(R, dev, 6, X), required X = 0 named ill)",
    )
    next(program_of(AT).query(f"{goal}, every(member(Y, All), weak Y = 1)", on_improvement=heard.append))
    explanation = heard[-1].explain()
    assert (heard[-1].proven, [own.name for own in explanation.sacrifices[-1].reasons]) == (False, ["ill"])
    assert "store" not in str(explanation)
