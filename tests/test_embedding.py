import csv
import sqlite3
from dataclasses import dataclass
from itertools import count

import pytest

import hclp
from tests.asking import program_of


def column(program, goal, **options):
    return [answer["X"] for answer in program.query(goal, **options)]


@dataclass
class Room:
    name: str
    seats: int


@pytest.mark.parametrize(
    "rows",
    [
        lambda: [("attic", 4), ["hall", 90]],
        lambda: iter([Room("attic", 4), Room("hall", 90)]),
        lambda: [{"name": "attic", "seats": 4}, {"seats": 90, "name": "hall"}],
        lambda: sqlite3.connect(":memory:").execute("select 'attic', 4 union select 'hall', 90"),
        lambda: ((name, int(seats)) for name, seats in csv.reader(["attic,4", "hall,90"])),
    ],
)
def test_facts(rows):
    program = program_of("big(X) :- room(X, Seats), weak Seats > 10.")
    program.add_facts("room", rows())
    assert column(program, "big(X)") == ["hall"]


def test_single_values_and_no_rows():
    program = program_of()
    program.add_facts("p", ["one", 2, hclp.Compound("f", [3])])
    program.add_facts("q", [], arity=1)
    assert column(program, "p(X) ; q(X)") == ["one", 2, hclp.Compound("f", [3])]


@pytest.mark.parametrize(
    ("name", "rows", "words"),
    [
        ("p", [(1,), (1, 2)], "row 2 of p has a length of 2"),
        ("p", [(1,), (object(),)], "row 2 of p: an object of type object has no term"),
        ("p", [{"a": 1}, {"b": 1}], "row 2 of p does not have the keys"),
        ("p", [], "arity=N"),
        ("p", "abc", "an iterable of rows"),
        ("fixed", [1], "no permission to modify fixed/1"),
    ],
)
def test_bad_rows_add_nothing(name, rows, words):
    program = program_of(":- dynamic p/1. fixed(0).")
    with pytest.raises(hclp.Error, match=words):
        program.add_facts(name, rows)
    assert column(program, "p(X) ; fixed(X)") == [0]


def test_functions_as_predicates():
    program = program_of("p(X) :- half(10, X).")
    program.add_predicate("half", 2, lambda n: None if n % 2 else n // 2)
    program.add_predicate("odd", 1, lambda n: n % 2)
    program.add_predicate("split", 4, divmod)
    assert column(program, "p(X) ; half(0, X) ; half(3, X) ; half(4, 1) ; split(7, 2, _, X)") == [5, 0, 1]
    assert column(program, "X in 1..4, weak odd(X)") == [1, 3]
    program.add_predicate("half", 2, str, inputs=1)
    assert column(program, "p(X)") == ["10"]
    assert ("half", 2) not in program_of().predicates()


def test_a_generator_is_lazy_and_is_closed():
    events = []

    def naturals():
        try:
            for number in count():
                events.append(number)
                yield number
        finally:
            events.append("closed")

    program = program_of()
    program.add_predicate("nat", 1, naturals)
    with program.query("nat(X), X > 0") as query:
        assert (next(query)["X"], events) == (1, [0, 1])
    assert events == [0, 1, "closed"]


def test_an_exception_is_reported_and_can_be_caught():
    def failing():
        yield 1
        raise KeyError("stock")

    program = program_of("\np(X) :- f(X), X > 0.")
    program.add_predicate("f", 1, failing)
    query = program.query("p(X)")
    assert next(query)["X"] == 1
    with pytest.raises(
        hclp.QueryError, match="text:2: error: f/1: the Python function raised KeyError: 'stock'"
    ) as raised:
        next(query)
    assert isinstance(raised.value.__cause__, KeyError)
    assert column(program, "catch(f(X), error(python_error(X, _), _), true)") == [1, "KeyError"]


@pytest.mark.parametrize(
    ("goal", "words"),
    [
        ("f(_, _, _)", "f/3: .*instantiation"),
        ("f(1, _, _)", "a tuple of 2 outputs, found 1"),
        ("g(_)", "type object has no term"),
    ],
)
def test_bad_calls(goal, words):
    program = program_of()
    program.add_predicate("f", 3, lambda x: x)
    program.add_predicate("g", 1, lambda: object())
    with pytest.raises(hclp.QueryError, match=words):
        list(program.query(goal))


@pytest.mark.parametrize(
    ("add", "words"),
    [
        (lambda p: p.add_predicate("f", 1, lambda a, b: a), "cannot have 2 inputs"),
        (lambda p: p.add_predicate("f", 1, lambda *a: a), "inputs=N"),
        (lambda p: p.add_predicate("f", 1, 3), "expected a function"),
        (lambda p: p.add_predicate("f", "1", abs), "expected an integer"),
        (lambda p: p.add_predicate("is", 2, abs), "no permission"),
        (lambda p: p.add_method("f(X, 1)", ["X"], abs), "distinct variables"),
        (lambda p: p.add_method("f(X, Y)", ["Z"], abs), "variables of f"),
    ],
)
def test_bad_definitions(add, words):
    with pytest.raises(hclp.Error, match=words):
        add(program_of())


def test_functions_as_methods():
    program = program_of()
    program.add_method("name(Whole, First, Last)", ["Whole"], lambda first, last: f"{first} {last}")
    program.add_method("name(Whole, First, Last)", ["First", "Last"], str.split)
    program.add_method("inverse(X, Y)", "Y", lambda x: 1 / x)
    assert column(program, "required name(X, F, L), weak F = a, weak L = b") == ["a b"]
    assert column(program, "required name(W, _, X), strong W = 'c d', weak X = b") == ["d"]
    with pytest.raises(hclp.QueryError, match="inverse/2: the Python function raised ZeroDivisionError"):
        list(program.query("weak inverse(X, _), strong X = 0"))


def test_a_function_may_ask_its_own_program():
    program = program_of("size(N, X) :- required X >= N, weak X = 3.")
    program.add_predicate("inner", 2, lambda n: column(program, "size(N, X)", N=n))
    assert column(program, "{Y > 0}, member(N, [1, 2]), inner(N, X), weak Y = 1") == [[3], [3]]
    program.add_predicate("again", 1, lambda: next(query))
    query = program.query("again(X)")
    with pytest.raises(hclp.QueryError, match="cannot be advanced"):
        next(query)


def test_keyboard_interrupt_in_a_function():
    def interrupt():
        raise KeyboardInterrupt

    program = program_of()
    program.add_predicate("interrupt", 0, interrupt)
    query = program.query("{X > 0}, weak X = 1, catch(interrupt, _, true)")
    with pytest.raises(KeyboardInterrupt):
        next(query)
    assert (list(query), query.stopped) == ([], "interrupt")
    assert column(program, "weak X = 1") == [1]


@pytest.mark.parametrize("body", ["length([a], N)", "maplist(length, [[a]], [N])"])
@pytest.mark.parametrize("way", ["facts", "function", "catalogue"])
def test_taking_over_a_library_predicate_that_is_called(way, body, tmp_path):
    warnings = []
    program = program_of(f"size(N) :- {body}.", warnings)
    (tmp_path / "t.csv").write_text("a,b\ndesk,120\n")
    for name in ("length", "length", "last"):
        if way == "facts":
            program.add_facts(name, [("desk", 120)])
        elif way == "function":
            program.add_predicate(name, 2, lambda item: 120)
        else:
            list(program.query("load_csv(File, Name)", File=str(tmp_path / "t.csv"), Name=name))
    [warning] = warnings
    assert "length/2 takes the place of the library's, which size/1 at text:1 calls" in warning
    assert column(program, "once(length(desk, X))") == [120]


def test_async_functions_are_refused():
    async def never(x):
        return False

    async def items(x):
        yield x

    program = program_of()
    for function in (never, items):
        with pytest.raises(hclp.ConversionError, match="async"):
            program.add_predicate("p", 1, function)
        with pytest.raises(hclp.ConversionError, match="async"):
            program.add_method("m(A, B)", ["B"], function)
        program.add_predicate("p", 1, lambda x, function=function: function(x))
        with pytest.raises(hclp.QueryError, match="async"):
            next(program.query("p(1)"))


def test_an_item_of_a_generator_is_judged_as_a_return_is():
    program = program_of()
    program.add_predicate("divides", 1, lambda n: (n % d == 0 for d in (2, 3, 5)))
    assert [len(list(program.query("divides(N)", N=n))) for n in (7, 6)] == [0, 2]
