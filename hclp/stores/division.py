"""Clearing an unknown divisor from an equation, which can make it linear."""

from __future__ import annotations

from hclp.engine.terms import Term, deref, is_ground
from hclp.stores.expressions import FALSE, Linearizer, Undefined


def without_division(equation: Term) -> Term:
    """``K = N/D``, for a known K, as ``K*D = N`` with D not zero; None if the equation is not like that."""
    _, known, unknown = equation
    if is_ground(unknown):
        known, unknown = unknown, known
    if not is_ground(known):
        return None
    while type(unknown := deref(unknown)) is tuple and unknown[0] in ("+", "-", "*", "/"):
        if len(unknown) == 2:
            known, unknown = (unknown[0], known), unknown[1]
            continue
        name, left, right = unknown
        if is_ground(right):
            known, unknown = ({"+": "-", "-": "+", "*": "/", "/": "*"}[name], known, right), left
        elif name == "/":
            return (",", ("=\\=", right, 0), ("=:=", ("*", known, right), left))
        elif is_ground(left):
            known, unknown = (
                {"+": ("-", known, left), "-": ("-", left, known), "*": ("/", known, left)}[name],
                right,
            )
        else:
            break
        try:
            is_zero = name in ("*", "/") and not Linearizer().form(known[2]).constant
        except Undefined:
            return FALSE
        if is_zero:
            # A factor of zero hides its other operand, about which the equation then says nothing.
            return FALSE if name == "/" else None
    return None
