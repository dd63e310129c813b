"""Terms as Python values, and back. Nothing here recurses, since a term may be a million deep.

>>> from hclp import Compound, String, Variable
>>> Compound("room", [101, String("Attic"), [Variable("X")]])
Compound('room', (101, String('Attic'), [Variable('X')]))
"""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import zip_longest
from typing import Any, TypeAlias, cast

from hclp.engine import terms
from hclp.engine.terms import CONS, NIL, Term, Var, deref, is_compound, make_list, new_var, split_list
from hclp.exceptions import ConversionError

# A walk that gets this deep starts to look out for a cycle.
_SUSPICIOUS_DEPTH = 1024
# The term of an empty cell, and the types by which pandas and numpy say that a value is missing.
EMPTY = ""
_MISSING = ("NAType", "NaTType", "MaskedConstant")


class String(str):
    """A Prolog string. A plain `str` is an atom."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"String({super().__repr__()})"


@dataclass(frozen=True, repr=False)
class Variable:
    """Within one answer or one call, variables of the same name are one, except that each ``_`` is new."""

    name: str = "_"

    def __repr__(self) -> str:
        return f"Variable({self.name!r})"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Compound:
    """A compound term other than a proper list. Two are equal if their terms are: 1 is not 1.0 in them."""

    name: str
    args: tuple[Any, ...]

    def __init__(self, name: str, args: Iterable[object]) -> None:
        if not isinstance(name, str) or isinstance(args, str) or not isinstance(args, Iterable):
            raise ConversionError('a Compound takes a name and its arguments, as in Compound("f", [1, 2])')
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "args", tuple(args))

    def _symbols(self) -> Iterator[object]:
        stack: list[object] = [self]
        while stack:
            value = stack.pop()
            if isinstance(value, Compound | list | tuple):
                name, parts = (value.name, value.args) if isinstance(value, Compound) else (None, value)
                yield name, len(parts)
                stack += reversed(parts)
            else:
                yield type(value), "nan" if value != value else value

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Compound):
            return NotImplemented
        return all(own == theirs for own, theirs in zip_longest(self._symbols(), other._symbols()))

    def __hash__(self) -> int:
        return hash(tuple(self._symbols()))

    def __repr__(self) -> str:
        def layout(value: object) -> Layout | str:
            if isinstance(value, Compound):
                return f"Compound({value.name!r}, (", value.args, ",))" if len(value.args) == 1 else "))"
            return ("[", value, "]") if isinstance(value, list) else repr(value)

        return nested_text(self, layout)


Value: TypeAlias = "int | float | Fraction | str | String | Variable | Compound | list[Value]"
# What opens a value's text, the parts between, and what closes it.
Layout: TypeAlias = tuple[str, Iterable[Any], str]


def nested_text(root: object, layout: Callable[[Any], Layout | str]) -> str:
    """The text of a nested value. `layout` gives the text of a leaf, and the `Layout` of anything else."""
    pieces: list[str] = []
    stack: list[tuple[Iterator[tuple[int, Any]], str]] = [(enumerate([root]), "")]
    while stack:
        for position, value in stack[-1][0]:
            laid = layout(value)
            pieces.append((", " if position else "") + (laid if isinstance(laid, str) else laid[0]))
            if not isinstance(laid, str):
                stack.append((enumerate(laid[1]), laid[2]))
                break
        else:
            pieces.append(stack.pop()[1])
    return "".join(pieces)


# The parts of a node, and what makes the result from theirs.
_Node: TypeAlias = tuple[Iterable[Any], Callable[[list[Any]], Any]]


def _rebuilt(root: object, branch: Callable[[Any], _Node | None], leaf: Callable[[Any], Any]) -> Any:
    stack: list[tuple[object, Iterator[Any], Callable[[list[Any]], Any], list[Any]]] = []
    stack.append((stack, iter([root]), list.pop, []))
    check_at = _SUSPICIOUS_DEPTH
    while True:
        _, parts, join, built = stack[-1]
        for part in parts:
            if (node := branch(part)) is not None:
                stack.append((part, iter(node[0]), node[1], []))
                break
            built.append(leaf(part))
        else:
            stack.pop()
            if not stack:
                return join(built)
            stack[-1][3].append(join(built))
        if len(stack) > check_at:
            check_at *= 2
            if len({id(entry[0]) for entry in stack}) < len(stack):
                raise _cyclic()


def _cyclic() -> ConversionError:
    return ConversionError("a value that contains itself cannot pass between Python and Prolog")


def value_of(term: Term, names: Mapping[Var, str]) -> Value:
    """A variable that `names` does not have is called ``_``."""

    def partial_list(parts: list[Any]) -> Any:
        tail = parts.pop()
        for item in reversed(parts):
            tail = Compound(CONS, (item, tail))
        return tail

    def branch(part: Term) -> _Node | None:
        if type(part) is not tuple:
            return None
        if not is_compound(part, CONS, 2):
            return map(deref, part[1:]), lambda args: Compound(str(part[0]), args)
        items, tail = split_list(part)
        if is_compound(tail, CONS, 2):
            raise _cyclic()
        return (items, list) if tail == NIL else ([*items, tail], partial_list)

    def leaf(part: Term) -> Any:
        if type(part) in terms.NUMBER_TYPES:
            return part
        if isinstance(part, Var):
            return Variable(names.get(part, "_"))
        return String(part.text) if type(part) is terms.String else [] if part == NIL else str(part)

    value: Value = _rebuilt(deref(term), branch, leaf)
    return value


def term_of(value: object, variables: dict[str, Var], *, is_cell: bool = False) -> Term:
    """`variables` holds the named ones, and gains those that are new.

    In what `is_cell` of a table, None and NaN mean that it is empty.
    """

    def branch(part: object) -> _Node | None:
        if isinstance(part, Compound):
            return part.args, lambda args: (str.__str__(part.name), *args)
        is_list = isinstance(part, list | tuple | range) or _is_array(part)
        return (cast(Iterable[object], part), make_list) if is_list else None

    def leaf(part: object) -> Term:
        if isinstance(part, Variable):
            return new_var() if part.name == "_" else variables.setdefault(part.name, new_var())
        term = EMPTY if is_cell and part is None else _constant(part)
        return EMPTY if is_cell and term != term else term

    is_plain = type(value) in (int, str) or (type(value) is float and value == value)
    return value if is_plain else _rebuilt(value, branch, leaf)


def _is_array(value: Any) -> bool:
    """An array or a series, but no frame: to iterate over that gives the names of its columns."""
    return hasattr(value, "dtype") and bool(getattr(value, "shape", None)) and isinstance(value, Iterable)


def _from_numpy(value: Any) -> object:
    """A scalar as Python's own. A short float is the decimal that it prints as."""
    kind = value.dtype.kind
    if kind == "f":
        return float(str(value))
    # In nanoseconds, a date or a duration would come as a bare integer.
    own = (value.astype(f"{kind}8[us]") if kind in "Mm" else value).item()
    if kind in "Mm" and isinstance(own, int):
        raise ConversionError(f"{value} has no term, since it goes beyond the years 1 to 9999")
    return own


def _constant(value: object) -> Term:
    if type(value).__name__ in _MISSING:
        return EMPTY
    if type(value).__module__ == "numpy" and hasattr(value, "item") and (value := _from_numpy(value)) is None:
        return EMPTY
    if isinstance(value, str):
        # Unlike str(), this takes no notice of what a subclass would rather print.
        text = str.__str__(value)
        return terms.String(text) if isinstance(value, String) else text
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Decimal):
        value = Fraction(value) if value.is_finite() else float("nan" if value.is_nan() else value)
    if isinstance(value, numbers.Rational):
        numerator, denominator = int(value.numerator), int(value.denominator)
        return numerator if denominator == 1 else Fraction(numerator, denominator)
    if isinstance(value, numbers.Real):
        return float(value)
    from datetime import date, time, timedelta

    from hclp.catalogues.dates import iso_text

    if isinstance(value, date | time):
        return iso_text(value)
    if isinstance(value, timedelta):
        raise ConversionError(
            "a duration has no term, since a number would not show its unit; "
            "divide it by one, as in duration / timedelta(hours=1)"
        )
    found = "None" if value is None else f"an object of type {type(value).__name__}"
    raise ConversionError(f"{found} has no term; use a number, a str, a String, a list or a Compound")


def merged(given: Mapping[str, object] | None, keywords: Mapping[str, object]) -> Mapping[str, object]:
    """Parameters that came as a mapping and as keywords."""
    if given is None:
        return keywords
    if not isinstance(given, Mapping):
        raise unexpected("the parameters in a mapping", given)
    return {**given, **keywords}


def unexpected(wanted: str, found: object) -> ConversionError:
    return ConversionError(f"expected {wanted}, found an object of type {type(found).__name__}")
