import copy
import doctest
import json
import pickle
import subprocess
import sys
import threading

import pytest

import hclp
import hclp.api.program
import hclp.values
from hclp.hierarchy import best_desirable
from tests.asking import program_of


@pytest.mark.parametrize("module", [hclp, hclp.api.program, hclp.values])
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


def test_every_public_name_exists():
    assert all(getattr(hclp, name) is not None for name in hclp.__all__)


def test_parameters_are_values_and_never_text():
    program = program_of("p(a).")
    assert not list(program.query("p(X)", X="a), true ; (true"))
    assert [str(answer) for answer in program.query("Y = _X", _X=[1, hclp.Variable("Z")])] == ["Y = [1,Z]."]
    with pytest.raises(
        hclp.QueryError, match=r"timelimit is neither a variable of the goal \(X\) nor an option"
    ):
        program.query("p(X)", timelimit=3)


@pytest.mark.parametrize(
    ("goal", "comparator", "score"),
    [
        ("strong X = 1, weak X = 4 weight 0.5", "weighted_sum", {"weak": 1.5}),
        ("strong X = 1, weak X = 4 weight 0.5", "satisfied_weight", {"strong": 1}),
        ("strong X = 1, weak X = 4 weight 0.5", "locally_metric", {"weak": 0.5}),
        ("best(weak 1 = 2), best(medium 1 = 2), best(weak 1 = 3)", None, {"medium": 1, "weak": 2}),
        ("best(weak 1 = 2), strong 1 = 2", None, {"strong": 1}),
        ("true", None, {}),
    ],
)
def test_scores(goal, comparator, score):
    answer = next(program_of().query(goal, comparator=comparator))
    assert answer.score == dict.fromkeys(["strong", "medium", "weak", "very_weak"], 0) | score


def test_residual_constraints_and_criteria():
    assert next(program_of().query("{X > 1, X < 3}, Y in 1..2")).residual == (
        "{X > 1}",
        "{X < 3}",
        "Y in 1..2",
    )
    goal = "X in 1..3, criterion(size, 2*X, max), criterion(colour, red, [blue, red]), criterion(p, a, partial([a > b]))"
    assert next(program_of().query(goal)).criteria == (
        hclp.Criterion("size", 6, "max", -6),
        hclp.Criterion("colour", "red", "listed", 1),
        hclp.Criterion("p", "a", "partial", None),
    )


def test_a_criterion_may_have_a_value_while_its_variables_have_none():
    [criterion] = next(program_of().query("{X + Y =< 3}, criterion(sum, X + Y, max)")).criteria
    assert criterion.value == 3


def test_errors_carry_their_place_and_term():
    program = program_of("\np :- throw(oops(1)).")
    with pytest.raises(hclp.QueryError) as raised:
        next(program.query("p"))
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.term, error.file, error.line) == (hclp.Compound("oops", [1]), "text", 2)
    with pytest.raises(hclp.LoadError) as raised:
        program.loads("a(.\nb.\nc c.", name="more")
    assert [(each.file, each.line, each.column) for each in raised.value.errors] == [
        ("more", 1, 3),
        ("more", 3, 3),
    ]
    assert (raised.value.line, raised.value.term.args[0].name) == (1, "syntax_error")


@pytest.mark.parametrize("after", ["", ", ok"])
@pytest.mark.parametrize(
    "goal",
    [
        "{}",
        "findall(Y, {}, _)",
        "setof(Y, {}, _)",
        "collect(Y, {}, _)",
        "aggregate_all(count, {}, _)",
        "every({}, true)",
        "every(ok, {})",
        "forall({}, true)",
        "forall(ok, {})",
        "not({})",
        "catch({}, other, true)",
        "maplist([_]>>{}, [a])",
        "best({})",
        "best(({}, weak Y = 1))",
        "every({}, weak Y = 1)",
        "required {}",
        "call_with_time_limit(9, {})",
    ],
)
def test_an_error_in_the_library_has_the_place_of_the_clause_that_called_it(goal, after):
    program = program_of(f"ok.\np(1) :- {goal.format('table_row(none, [a-Y])')}{after}.\np(2).")
    with pytest.raises(hclp.QueryError) as raised:
        next(program.query("p(N)"))
    assert raised.value.line == 2


def test_a_query_that_raised_is_not_reported_false():
    query = program_of().query("throw(x)")
    with pytest.raises(hclp.QueryError):
        next(query)
    assert (query.finished, query.report()) == (True, "")


@pytest.mark.parametrize(
    ("goal", "count"),
    [
        ("weak X = 1, weak X = 2", 2),
        ("strong X = 1, weak X = 2", 1),
        ("member(X, [1, 2]), weak X = 3", 2),
        ("X in 1..3, criterion(a, X, min), criterion(b, X, max)", 3),
    ],
)
def test_the_last_answer_is_known_to_be_last(goal, count):
    query = program_of().query(goal)
    assert [query.finished for _ in query] == [False] * (count - 1) + [True]


def test_threads_take_turns():
    program, results = program_of(), {}

    def ask(n):
        results[n] = [a["X"] for a in program.query("between(1, 150, X), {Y > X}, weak X mod N = 0", N=n)]

    threads = [threading.Thread(target=ask, args=[n]) for n in (2, 3, 5)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert results == {n: list(range(n, 151, n)) for n in (2, 3, 5)}


def test_progress_can_be_read_during_the_search():
    program, seen = program_of(), []
    program.add_predicate("look", 0, lambda: seen.append(query.progress) or True)
    query = program.query("member(X, [3, 2, 1]), look, weak X = 0", comparator="weighted_sum")
    next(query)
    assert [(each.hierarchies, each.best and each.best["weak"]) for each in seen] == [
        (0, None),
        (1, 3),
        (2, 2),
    ]
    assert str(query.progress).endswith(
        "s, 3 hierarchies, best so far: strong 0, medium 0, weak 1, very_weak 0"
    )


def test_hierarchies_are_listed_unsolved():
    program = program_of(
        "p(X, Y) :- member(Y, [1, 2]), {X > Y}, weak X = 0 weight 2, lexicographic([X-min])."
    )
    assert [str(each) for each in program.hierarchies("p(X, Y)")][1:] == [
        "hierarchy 2:\n  required Y = 2\n  required X > 2\n  weak X = 0 weight 2 at text:1\n  lexicographic([X-min]) at text:1"
    ]
    with pytest.raises(hclp.QueryError, match="time limit"):
        list(program.hierarchies("repeat, fail", time_limit=0.01))


def test_what_a_front_end_asks(tmp_path):
    path = tmp_path / "a.hclp"
    path.write_text(":- levels([wish]). :- comparator(worst_case). p(1).")
    program = hclp.load(path)
    program.loads("q.")
    assert (program.levels, program.files, program.predicates(library=False)) == (
        ("required", "wish"),
        (str(path.resolve()),),
        [("p", 1), ("q", 0)],
    )
    assert (program.options["comparator"], program.options["solver"]) == ("worst_case", "auto")
    assert ("append", 3) in program.predicates()
    text = "wish X = [1] weight 2, wish-'a' % b\n\"s\". /* c"
    kinds = "level variable operator punctuation number punctuation level number punctuation atom operator quoted comment string end comment"
    assert [token.kind for token in program.tokens(text)] == kinds.split()
    for end in range(len(text)):
        covered = "".join(text[token.start : token.end] for token in program.tokens(text[:end]))
        assert "".join(covered.split()) == "".join(text[:end].split())


def test_options_of_a_load(capsys):
    text = ":- comparator(unsatisfied_count). :- best((weak X = 0, weak X = 4)), write(X)."
    program = program_of()
    program.loads(text, comparator="least_squares")
    program.loads(text)
    assert capsys.readouterr().out == "20"
    with pytest.raises(hclp.LoadError, match="time limit"):
        program.loads("p. :- repeat, fail.", time_limit=0.01)
    assert not program.predicates(library=False)


def test_too_many_ties_are_refused(monkeypatch):
    monkeypatch.setattr(best_desirable, "MOST_HELD", 50)
    assert len(list(program_of().query("between(1, 50, X), weak X = 0"))) == 50
    with pytest.raises(hclp.QueryError, match="more than 50 derivations tie"):
        list(program_of().query("between(1, inf, X), weak X = 0"))


def test_closing_runs_cleanups():
    program = program_of(":- dynamic cleaned/0.")
    with program.query("setup_call_cleanup(true, member(X, [1, 2]), assertz(cleaned))") as query:
        next(query)
        assert not list(program.query("cleaned"))
    assert (len(list(program.query("cleaned"))), list(query)) == (1, [])


@pytest.mark.parametrize(
    ("goal", "text"),
    [
        ("X = f(X)", "X = f(X)."),
        ("X = [a|X], Y = X", "X = Y, X = [a|X]."),
        ("_Z = g(_Z), X = f(_Z)", "X = f(_A), _A = g(_A)."),
    ],
)
def test_a_cyclic_answer_is_written_as_equations(goal, text):
    [answer] = program_of().query(goal)
    assert answer.text == text
    with pytest.raises(hclp.ConversionError, match="contains itself"):
        answer["X"]
    assert json.loads(answer.to_json())["values"]["X"] == {"cyclic": True}


def test_setarg_in_a_query():
    assert next(program_of().query("T = f(a), setarg(1, T, b)"))["T"] == hclp.Compound("f", ["b"])


def test_progress_within_one_hierarchy():
    program, seen = program_of(), []
    program.add_predicate("look", 1, lambda value: seen.append(query.progress.best))
    query = program.query("strong X = 1, weak X = 2, medium Y = 3, very_weak look(Y)")
    next(query)
    assert seen[0] == {"strong": 0, "medium": 1, "weak": 1, "very_weak": 1}


@pytest.mark.parametrize(
    ("call", "wanted"),
    [
        (lambda: hclp.load(None), "the path of a file"),
        (lambda: hclp.loads(b"a."), "text in a str"),
        (lambda: hclp.Program().tokens(3), "text in a str"),
        (lambda: hclp.Program().query("X = 1", [1]), "the parameters in a mapping"),
        (lambda: hclp.draw_graph(3), "an Answer or"),
        (lambda: hclp.draw_front(3), "the answers of a query"),
        (lambda: hclp.draw_graph(next(hclp.Program().query("weak X = 1"))).save(None), "the path of a file"),
    ],
)
def test_an_argument_of_the_wrong_type(call, wanted):
    with pytest.raises(hclp.Error, match=f"expected .*{wanted}.*found an object of type"):
        call()


def test_parameters_in_a_mapping():
    program = hclp.Program()
    [answer] = program.query("member(X, [A, B]), weak X = 1", {"A": 1}, B=2)
    assert answer.why_not("X = C", {"C": 2}).answer["X"] == 2
    assert next(program.hierarchies("X = A", {"A": 1})).required == ("X = 1",)


def test_an_answer_is_its_own_copy():
    [answer] = hclp.Program().query("X = f([1r3], _)")
    assert copy.copy(answer) is copy.deepcopy([answer])[0] is answer
    assert pickle.loads(pickle.dumps(dict(answer))) == dict(answer)
