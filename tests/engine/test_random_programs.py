"""Compiled clauses, clause tables and the meta-call, against a textbook interpreter."""

import io
import re
from contextlib import redirect_stdout
from itertools import islice

from hypothesis import assume, given
from hypothesis import strategies as st

from tests.asking import program_of
from tests.oracles.prolog import Cyclic, Interpreter, is_variable, text, walk

NAMES = ("p", "q", "r")
LEAVES = st.sampled_from(["X", "Y", "Z", "X", "Y", "a", "b", 1])
TERMS = st.recursive(
    LEAVES, lambda inner: st.tuples(st.just("f"), inner) | st.tuples(st.just("g"), inner, inner), max_leaves=3
)


def bodies(goals):
    def compound(inner):
        binary = st.tuples(st.sampled_from([",", ",", ",", ";", "->", "*->"]), inner, inner)
        conditional = st.tuples(st.just(";"), st.tuples(st.just("->"), inner, inner), inner)
        return binary | binary | conditional | st.tuples(st.sampled_from(["\\+", "once", "call"]), inner)

    return st.recursive(goals, compound, max_leaves=7)


@st.composite
def programs(draw, terms, simple_goals):
    """Each predicate calls only later ones, so every program ends."""
    clauses = []
    for position, name in enumerate(NAMES):
        goals = st.sampled_from(["true", "!", "fail"]) | simple_goals
        if NAMES[position + 1 :]:
            goals |= st.tuples(st.sampled_from(NAMES[position + 1 :]), terms, terms)
        clause = st.tuples(st.tuples(st.just(name), terms, terms), st.just("true") | bodies(goals))
        clauses += draw(st.lists(clause, min_size=1, max_size=4))
    return clauses


def source(clauses, form="compiled"):
    wrap = "call({})" if form == "called" else "{}"
    lines = [f"{text(head)} :- {wrap.format(text(body))}." for head, body in clauses]
    return "\n".join([":- dynamic p/2, q/2, r/2."] * (form == "dynamic") + lines)


def canonical(written):
    names = {}
    return re.sub(
        r"\b[A-Z_]\w*", lambda m: names.setdefault(m[0], f"V{len(names)}"), written.replace("'", "")
    )


@given(
    programs(
        TERMS,
        st.tuples(st.sampled_from(["=", "=", "\\=", "==", "dif"]), TERMS, TERMS)
        | st.tuples(st.just("var"), LEAVES),
    ),
    st.tuples(st.just("p"), TERMS, TERMS),
    st.sampled_from(["compiled", "compiled", "dynamic", "called"]),
)
def test_solutions_come_in_prologs_order(clauses, goal, form):
    own = [(head, ("call", body) if form == "called" else body) for head, body in clauses]
    try:
        states = list(islice(Interpreter(own).call(goal, ({}, (), ())), 200))
    except Cyclic:
        assume(False)
    assume(len(states) < 200)
    output = io.StringIO()
    with redirect_stdout(output):
        list(program_of(source(clauses, form)).query(f"_G = {text(goal)}, _G, writeq(_G), nl, fail"))
    expected = [canonical(text(walk(goal, state[0]))) for state in states]
    assert list(map(canonical, output.getvalue().splitlines())) == expected


VALUES = st.sampled_from(["X", "Y", "X", "Y", 1, 2, 3])
SOFT = st.tuples(st.sampled_from(["weak", "strong"]), st.tuples(st.just("="), VALUES, st.integers(1, 3)))
CHOICE = st.tuples(st.just("value"), st.sampled_from(["X", "Y"]))
EFFECT = st.tuples(st.just("write"), st.sampled_from("uvw"))


@given(
    programs(VALUES, SOFT | SOFT | CHOICE | st.tuples(st.just("="), VALUES, VALUES))
    | programs(VALUES, SOFT | CHOICE | EFFECT)
)
def test_cutting_derivations_off_changes_no_answer_and_no_effect(clauses):
    clauses = [(head, (",", body, (",", ("value", "X"), ("value", "Y")))) for head, body in clauses]
    clauses += [(("value", n), "true") for n in (1, 2, 3)]
    interpreter = Interpreter(clauses)
    states = list(islice(interpreter.call(("p", "A", "B"), ({}, (), ())), 400))
    assume(len(states) < 400)
    scored = []
    for bindings, soft, _ in states:
        sides = [(level, *walk(constraint, bindings)[1:]) for level, constraint in soft]
        assert not any(is_variable(left) for _, left, _ in sides)
        score = [
            sum(own == level and left != right for own, left, right in sides) for level in ("strong", "weak")
        ]
        scored.append((score, "A = {}, B = {}.".format(*walk(("", "A", "B"), bindings)[1:])))
    output = io.StringIO()
    with redirect_stdout(output):
        found = [str(answer) for answer in program_of(source(clauses)).query("p(A, B)")]
    assert list(dict.fromkeys(found)) == list(
        dict.fromkeys(line for score, line in scored if score == min(scored)[0])
    )
    assert output.getvalue() == "".join(interpreter.written)
