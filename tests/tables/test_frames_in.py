import datetime as dt
from collections import namedtuple

import numpy as np
import pandas as pd
import polars as pl
import pytest

import hclp
from tests.asking import program_of

DATA = {
    "Name": ["ann", None],
    "Age": [31, None],
    "Kg": [60.5, float("nan")],
    "Born": [dt.date(1990, 5, 1), None],
}
ROWS = [["ann", 31, 60.5, "1990-05-01"], ["", "", "", ""]]


def facts(program, arity):
    return [each["Row"] for each in program.query("length(Row, N), _G =.. [g|Row], _G", N=arity)]


def added(rows, arity):
    program = program_of()
    program.add_facts("g", rows)
    return repr(facts(program, arity))


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(DATA),
        pd.DataFrame(DATA).convert_dtypes(),
        pd.DataFrame(DATA).astype({"Name": "category", "Age": "float32", "Born": "datetime64[ns]"}),
        pd.DataFrame(DATA).set_index("Name"),
        pd.DataFrame(DATA).set_index(["Name", "Age"]),
        pd.DataFrame(DATA, index=[7, 3]),
        pl.DataFrame(DATA),
        pl.DataFrame(DATA).lazy(),
        [dict(zip(DATA, row, strict=True)) for row in zip(*DATA.values(), strict=True)],
        [namedtuple("Row", DATA)(*row) for row in zip(*DATA.values(), strict=True)],
    ],
)
def test_rows_and_their_names(frame):
    assert added(frame, 4) == repr(ROWS)
    program = program_of()
    program.add_facts("g", frame)
    assert [each["N"] for each in program.query("table_row(g, [age-_A, name-N]), weak _A > 30")] == ["ann"]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (np.array([[1, 2], [3, 4]]), [[1, 2], [3, 4]]),
        (np.array([0.1, np.nan], dtype="float32"), [[0.1], [""]]),
        (pl.DataFrame({"x": [0.1, None]}, schema={"x": pl.Float32}), [[0.1], [""]]),
        (np.array([True]), [["true"]]),
        (np.array(["2024-03-01T08:00", "NaT"], dtype="datetime64[ns]"), [["2024-03-01T08:00"], [""]]),
        (np.ma.masked_array([1, 2], [False, True]), [[1], [""]]),
        (np.array([("a", 1)], dtype=[("name", "U1"), ("n", "i4")]), [["a", 1]]),
        ([("a", np.array([[1], [2]]))], [["a", [[1], [2]]]]),
        (pd.Series(["a", None]), [["a"], [""]]),
        (pd.DataFrame([[1]], index=["row"]), [["row", 1]]),
        (pl.DataFrame({"x": [[1, None]], "n": [2**60 + 1]}), [[[1, ""], 2**60 + 1]]),
        ([(pd.Timestamp("2024-03-01 08:00:05+01:00"), dt.time(9))], [["2024-03-01T08:00:05+01:00", "09:00"]]),
    ],
)
def test_arrays_and_scalars(rows, expected):
    assert added(rows, len(expected[0])) == repr(expected)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([np.timedelta64(5, "ns")], "row 1 of g: a duration has no term"),
        ([np.timedelta64(5, "M")], "row 1 of g: a duration has no term"),
        (pd.DataFrame({"a": [1], "b": pd.to_timedelta(["1h"])}), "row 1 of g, column b: a duration"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), "the frame cannot be read"),
        ([np.datetime64("12000-01-01")], "row 1 of g: .*year"),
        ([np.complex64(1)], "complex"),
        (np.array(5), "expected an iterable of rows"),
    ],
)
def test_what_has_no_term_loses_nothing(rows, message):
    program = program_of()
    program.add_facts("g", [1])
    with pytest.raises(hclp.ConversionError, match=message):
        program.add_facts("g", rows, replace=True)
    assert facts(program, 1) == [[1]]


def test_parameters():
    warnings = []
    program = program_of("", warnings)
    [answer] = program.query("X = [A, B, C]", A=pd.Series([1, 2]), B=pd.NA, C=np.datetime64("2024-03-01"))
    assert answer["X"] == [[1, 2], "", "2024-03-01"] and not warnings
    program.query("X = A", A=[np.nan])
    assert 'the parameter "A" holds NaN' in warnings[0]
    with pytest.raises(hclp.ConversionError, match="DataFrame"):
        program.query("X = A", A=pd.DataFrame(DATA))


def test_replacing():
    program = program_of()
    for _ in range(2):
        program.add_facts("g", pd.DataFrame(DATA), replace=True)
        program.loads(":- dynamic seen/1.\nseen(1).", name="rules", replace=True)
    assert facts(program, 4) == ROWS and len(list(program.query("seen(_)"))) == 1
    program.add_facts("g", pd.DataFrame({"Age": [5], "Name": ["bo"]}), replace=True)
    assert facts(program, 4) == [] and next(program.query("table_row(g, [name-N])"))["N"] == "bo"
    program.add_facts("g", [], replace=True)
    assert not list(program.query("table_row(g, [])"))


def test_a_second_frame_goes_by_its_names():
    program = program_of()
    program.add_facts("g", pd.DataFrame({"a": [1], "b": [2]}))
    program.add_facts("g", pl.DataFrame({"b": [4], "a": [3]}))
    with pytest.raises(hclp.LoadError, match=r"\[a, b\] and also with \[a, c\]"):
        program.add_facts("g", pd.DataFrame({"a": [5], "c": [6]}))
    assert facts(program, 2) == [[1, 2], [3, 4]]


def test_answers_are_rows():
    program = program_of()
    program.add_facts("g", program.query("member(X-Y, [1-a, 2-b])"))
    assert facts(program, 2) == [[1, "a"], [2, "b"]]


def test_rows_with_the_same_names_are_stored_in_one_order():
    program = hclp.Program()
    program.add_facts("item", [{"name": "a", "price": 1}, namedtuple("Row", "price name")(2, "b")])
    program.add_facts("item", [{"price": 3, "name": "c"}])
    assert [(own["N"], own["P"]) for own in program.query("item(N, P)")] == [("a", 1), ("b", 2), ("c", 3)]
