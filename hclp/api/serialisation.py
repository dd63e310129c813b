"""JSON that loses nothing: one line of ASCII, with no number that a reader might round."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from hclp.engine.terms import CONS
from hclp.syntax.spelling import integer_text
from hclp.values import Compound, Layout, String, Variable, nested_text

# Many readers hold every number as a double.
_LARGEST_EXACT = 2**53 - 1


class _Member(NamedTuple):
    key: str
    value: object


def json_line(value: object) -> str:
    """Values, and mappings, sequences and dataclasses of them. Private fields are left out."""
    return nested_text(value, _layout)


def _layout(value: Any) -> Layout | str:
    if type(value) is _Member:
        return json.dumps(value.key) + ": ", [value.value], ""
    if isinstance(value, list | tuple):
        return "[", value, "]"
    members = _as_object(value)
    return json.dumps(value) if members is None else ("{", map(_Member._make, members.items()), "}")


def _as_object(value: Any) -> Mapping[str, object] | None:
    match value:
        case String():
            return {"string": str(value)}
        case int() if abs(value) > _LARGEST_EXACT:
            return {"integer": integer_text(value)}
        case float() if not math.isfinite(value):
            return {"float": str(value)}
        case str() | int() | float() | None:
            return None
        case Fraction():
            return {"rational": f"{integer_text(value.numerator)}/{integer_text(value.denominator)}"}
        case Variable(name):
            return {"variable": name}
        case Compound():
            # A partial list is kept flat, since readers of JSON have limits on depth.
            items = []
            while isinstance(value, Compound) and (value.name, len(value.args)) == (CONS, 2):
                item, value = value.args
                items.append(item)
            return {"items": items, "tail": value} if items else {"name": value.name, "args": value.args}
        case Mapping():
            return value
    assert is_dataclass(value)
    return {field.name: getattr(value, field.name) for field in fields(value) if field.name[0] != "_"}
