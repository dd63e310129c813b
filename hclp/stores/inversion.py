"""The nonlinear equations that library(clpr) solves: those that give a value to one power, sine or such."""

from __future__ import annotations

from collections.abc import Callable

from hclp.engine.terms import Term, Var, new_var
from hclp.stores.expressions import FALSE, Linearizer, NotLinear, Undefined, form_term
from hclp.stores.linear import Form
from hclp.stores.rationals import ONE, Rational, number

_ARCS = {"sin": "asin", "cos": "acos", "tan": "atan"}


class _Isolator(Linearizer):
    """Reads each nonlinear part as a new variable. `parts` has its function and its first and last form."""

    def __init__(self, reduce: Callable[[Form], Form]) -> None:
        super().__init__(reduce)
        self.parts: dict[Var, tuple[str, Form, Form]] = {}

    def _applied_to_variables(self, name: str, left: Form, right: Form) -> Form:
        try:
            return super()._applied_to_variables(name, left, right)
        except NotLinear:
            self.parts[part := new_var()] = (name, left, right)
            return Form({part: ONE})


def inverted(equation: Term, reduce: Callable[[Form], Form]) -> Term:
    """A linear constraint in place of a nonlinear equation, or None if there is none as yet."""
    reader = _Isolator(reduce)
    try:
        form = reader.form(("-", equation[1], equation[2]))
    except Undefined:
        return FALSE
    if reader.maxima or len(reader.parts) != 1 or form.terms.keys() != reader.parts.keys():
        return None
    ((part, (name, left, right)),) = reader.parts.items()
    value, equals = -form.constant / form.terms[part], equation[0]
    if name in _ARCS:
        return (equals, form_term(left), (_ARCS[name], number(value)))
    if name == "*" and left == right:
        return _root(equals, form_term(left), 2 * ONE, value)
    if name in ("^", "**") and not right.terms:
        return _root(equals, form_term(left), right.constant, value)
    if name in ("^", "**") and not left.terms and left.constant > 0 and left.constant != 1:
        return (equals, form_term(right), ("log", number(left.constant), number(value)))
    return None


def _root(equals: str, base: Term, exponent: Rational, value: Rational) -> Term:
    root = ("**", number(abs(value)), number(1 / exponent))
    is_whole = exponent.denominator == 1
    if value < 0:
        return (equals, base, ("-", root)) if is_whole and exponent % 2 else FALSE
    if value and is_whole and not exponent % 2:
        return (";", (equals, base, root), (equals, base, ("-", root)))
    return (equals, base, root)
