import doctest
import subprocess
import sys
import threading

import pytest

import hclp
import hclp.program
from tests.asking import program_of


@pytest.mark.parametrize("module", [hclp, hclp.program])
def test_docstring_examples(module):
    result = doctest.testmod(module)
    assert result.attempted
    assert not result.failed


def test_queries_can_be_interleaved():
    program = program_of()
    first, second = (
        program.query("member(X, [1, 2, 3]), {Y > X}, weak Y = 5"),
        program.query("between(1, 3, Z)"),
    )
    assert [f"{a} {b}" for a, b in zip(first, second, strict=True)] == [
        f"X = {n}, Y = 5. Z = {n}." for n in (1, 2, 3)
    ]


def test_programs_share_nothing():
    list(program_of(":- levels([wish]). :- op(700, xfx, likes).").query("assertz(p), nb_setval(k, 1)"))
    goal = "\\+ current_predicate(p/0), \\+ current_op(_, _, likes), \\+ catch(nb_getval(k, _), _, fail), weak X = 1"
    assert [str(answer) for answer in program_of().query(goal)] == ["X = 1."]


def test_a_program_survives_errors_and_interrupts():
    program = program_of("p(X) :- weak X = 1.\nloop :- loop.")
    with pytest.raises(hclp.QueryError):
        list(program.query("with_output_to(atom(_), (p(X), {X > 0}, throw(x)))"))
    with pytest.raises(hclp.Halted):
        list(program.query("halt(4)"))
    query = program.query("p(X), loop")
    threading.Timer(0.05, query.interrupt).start()
    assert (list(query), query.stopped) == ([], "interrupt")
    assert [str(answer) for answer in program.query("p(X)")] == ["X = 1."]


@pytest.mark.parametrize(
    ("text", "complete"),
    [
        ("a.", True),
        ("a. % b", True),
        ("a", False),
        ("X = 'a.' ", False),
        ("X = 0'.", False),
        ("a /* b.", False),
        ("X =..", False),
    ],
)
def test_is_complete(text, complete):
    assert hclp.is_complete(text) is complete


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("list(hclp.loads('p(1).').query('p(X), dif(X, 2)'))", "gmpy2 z3 networkx prompt_toolkit"),
        ("list(hclp.loads('').query('weak X = 1, weak X = 2'))", "z3 networkx prompt_toolkit"),
        ("import hclp.houria", "pyparsing gmpy2 z3 networkx"),
    ],
)
def test_heavy_libraries_are_not_imported_until_needed(code, unwanted):
    script = f"import sys, hclp; {code}; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not set(unwanted.split()) & set(loaded)
