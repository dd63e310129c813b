import json
import math
from decimal import Decimal
from enum import IntEnum, StrEnum
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hclp
from hclp import Compound, String, Variable
from tests.asking import program_of

PROGRAM = program_of()
atoms = (
    st.text() | st.sampled_from(["it's", "<a&b>", "x). halt. (", "two\nlines", "λ", "\u2028", "{}"])
).filter(lambda a: a != "[]")
leaves = st.one_of(
    st.integers(),
    st.integers(-(10**30), 10**30),
    st.floats(),
    st.fractions().filter(lambda f: f.denominator > 1),
    atoms,
    st.builds(String, st.text()),
    st.builds(Variable, st.sampled_from(["A", "B"])),
)
values = st.recursive(
    leaves,
    lambda inner: (
        st.lists(inner, max_size=3) | st.builds(Compound, atoms, st.lists(inner, min_size=1, max_size=3))
    ),
    max_leaves=8,
)


def through(value):
    return next(PROGRAM.query("Out = In", In=value))


def same(first, second):
    return Compound("", [first]) == Compound("", [second])


def decoded(data):
    match data:
        case list():
            return list(map(decoded, data))
        case {"integer": digits}:
            return int(digits)
        case {"rational": text}:
            return Fraction(text)
        case {"float": text}:
            return float(text)
        case {"string": text}:
            return String(text)
        case {"variable": name}:
            return Variable(name)
        case {"name": name, "args": args}:
            return Compound(name, map(decoded, args))
    assert not isinstance(data, int) or float(data) == data
    return data


@given(values)
def test_values_come_back_through_a_query_json_and_text(value):
    answer = through([value])
    assert same(answer["Out"], [value])
    line = answer.to_json()
    assert line.isascii() and len(line.splitlines()) == 1
    assert same(decoded(json.loads(line, parse_constant=pytest.fail)["values"]["Out"]), [value])
    assert same(PROGRAM.read(PROGRAM.write(value)), value)


def test_equality_keeps_terms_apart():
    different = [
        Compound("f", [a]) for a in (1, 1.0, "a", String("a"), Variable("a"), [], ["a"], Compound("a", []))
    ]
    assert len(set(different)) == len(different)
    assert [a == b for a in different for b in different].count(True) == len(different)


class Size(IntEnum):
    BIG = 3


class Colour(StrEnum):
    RED = "red"


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (True, "true"),
        ((1, range(2)), [1, [0, 1]]),
        (Decimal("0.1"), Fraction(1, 10)),
        (Fraction(4, 2), 2),
        (Size.BIG, 3),
        (Colour.RED, "red"),
        ("[]", []),
        (Decimal("inf"), math.inf),
    ],
)
def test_what_else_goes_in(value, expected):
    assert same(through(value)["Out"], expected)


def test_long_and_deep_values():
    deep, size = "end", 5000
    for _ in range(size):
        deep = Compound("s", [[deep]])
    answer = through([list(range(size)), deep])
    assert answer["Out"][0] == list(range(size))
    assert answer["Out"][1] == deep
    assert hash(answer["Out"][1]) == hash(deep)
    assert repr(deep).count("Compound") == answer.to_json().count('"args"') == size
    assert json.loads(through(10**5000).to_json())["values"]["Out"] == {"integer": "1" + "0" * 5000}


def test_a_partial_list():
    answer = next(PROGRAM.query("numlist(1, 3000, _L), append(_L, T, X)"))
    assert json.loads(answer.to_json())["values"]["X"] == {
        "items": list(range(1, 3001)),
        "tail": {"variable": "T"},
    }
    assert through(answer["X"])["Out"] == answer["X"]


def test_what_has_no_term():
    loop = []
    loop.append(loop)
    for value, words in (
        (None, "None has no term"),
        ({"a": 1}, "type dict"),
        ([b"x"], "type bytes"),
        (loop, "contains itself"),
    ):
        with pytest.raises(hclp.ConversionError, match=f"the parameter In: .*{words}"):
            through(value)


def test_an_answer_is_immutable():
    answer = through([1])
    answer["Out"].append(2)
    assert dict(answer) == answer.values == {"Out": [1]}
    with pytest.raises(AttributeError):
        answer.proven = False
    with pytest.raises(TypeError):
        answer.values["Out"] = 3
    with pytest.raises(KeyError):
        answer["In"]
