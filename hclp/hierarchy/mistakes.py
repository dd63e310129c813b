"""Constraints that are well formed, and seldom say what was meant."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from hclp.engine.arithmetic import FUNCTIONS
from hclp.engine.copying import copy
from hclp.engine.machine import Machine
from hclp.engine.terms import (
    CONS,
    Place,
    String,
    Term,
    Var,
    deref,
    indicator_of,
    is_number,
    make_list,
    new_var,
    operands,
    split_list,
)
from hclp.model.kinds import Kind, kind_of
from hclp.stores.equal_numbers import Key, constant_of, key_of
from hclp.stores.expressions import READ_ONLY, is_arithmetic
from hclp.stores.suspensions import has_been_stored

if TYPE_CHECKING:
    from hclp.stores.finite.domains import Domain

_EQUALITIES = ("=", "#=", "\\=", "#\\=")
_CONNECTIVES = (",", ";", "->", "#\\/", "#/\\", "#==>", "#<==", "#<==>")
# They write pairs and dates too, so they are taken for arithmetic only opposite a number.
_PAIRING = ("-", "/", "^")
_MOST_READ = 200
_MOST_LIKENED = 5000


def _relations(constraint: Term) -> Iterator[Term]:
    unread = [constraint]
    for _ in range(_MOST_READ):
        if not unread:
            return
        if type(part := deref(unread.pop())) is tuple:
            if (len(part) == 3 and part[0] in _CONNECTIVES) or (
                len(part) == 2 and part[0] in ("\\+", "#\\", "{}")
            ):
                unread += part[:0:-1]
            elif len(part) == 3:
                yield part


def check_terms(machine: Machine, constraint: Term, place: Place | None) -> None:
    """``at(X, 4) = at(1 + 2, 4)`` compares X with the term 1+2."""
    if type(constraint) is tuple and len(constraint) == 3 and tuple not in map(type, map(deref, constraint)):
        return
    for name, left, right in _relations(constraint):
        if name in ("=", "\\=") and (culprit := _unevaluated(deref(left), deref(right))) is not None:
            machine.warn_once(("unevaluated", copy(culprit)), place)
        elif name in ("==", "\\==") and any(
            type(own) is tuple and own[0] in ("+", "*") and is_arithmetic(own)
            for own in map(deref, (left, right))
        ):
            machine.warn_once(("identity_of_sums", String(name), String(name[:-1])), place)


def _unevaluated(left: Term, right: Term) -> Term:
    is_term = [
        type(side) is tuple and indicator_of(side) not in FUNCTIONS and side[0] != READ_ONLY
        for side in (left, right)
    ]
    if not any(is_term):
        return None
    pairs = [(left, right)]
    for _ in range(_MOST_READ):
        if not pairs:
            break
        left, right = map(deref, pairs.pop())
        for side, other in ((left, right), (right, left)):
            if (
                type(side) is tuple
                and side[0] != CONS
                and indicator_of(side) in FUNCTIONS
                and is_arithmetic(side)
            ):
                is_pair = side[0] in _PAIRING and len(side) == 3
                if is_number(other) or (isinstance(other, Var) and (has_been_stored(other) or not is_pair)):
                    return side
        if type(left) is tuple and type(right) is tuple:
            pairs += (
                zip(left[1:], right[1:], strict=True) if indicator_of(left) == indicator_of(right) else ()
            )
        elif isinstance(left, Var) or isinstance(right, Var):
            side = right if isinstance(left, Var) else left
            pairs += ((part, new_var()) for part in (side[1:] if type(side) is tuple else ()))
    return None


def check_wish(machine: Machine, constraint: Term, place: Place | None) -> None:
    """In ``weak (X > 0, minimize(X))``, minimize/1 is the goal of library(clpq)."""
    if type(constraint) is tuple and constraint[0] in (",", ";"):
        for part in map(deref, (own for side in operands(constraint, ";") for own in operands(side, ","))):
            if kind_of(machine, part)[0] is not Kind.COMPARED:
                machine.warn_once(("inner_objective", str(part[0])), place)


class Values:
    """The values that wishes name, and that their variables' first domains lack in every derivation."""

    def __init__(self, machine: Machine, *, is_metric: bool) -> None:
        self._machine, self._is_metric = machine, is_metric
        self._lacking: dict[tuple[Place | None, Key], Domain | None] = {}

    def check(self, wishes: Iterable[tuple[Term, Place | None]]) -> None:
        """Those of one derivation."""
        lacking: dict[tuple[Place | None, Key], Domain | None] = {}
        for wish, place in wishes:
            for value, domain in _named(wish, is_metric=self._is_metric):
                key = (place, key_of(value))
                lacking[key] = lacking.get(key) or (None if value in domain else domain)
        for key, own in lacking.items():
            self._lacking[key] = self._lacking.get(key, own) and own

    def warn(self) -> None:
        for (place, key), domain in self._lacking.items():
            if domain is not None:
                value = constant_of(key)
                self._machine.warn_once(
                    ("no_such_value", value, domain.term(), _nearest(value, domain)), place
                )
        self._lacking.clear()


def _named(wish: Term, *, is_metric: bool) -> Iterator[tuple[Term, Domain]]:
    """A number outside the domain may well be approached, if distances count, or be avoided."""
    is_avoiding = type(deref(wish)) is tuple and deref(wish)[0] in ("\\+", "#\\")
    for name, left, right in _relations(wish):
        if name in _EQUALITIES:
            named = [(left, deref(right)), (right, deref(left))]
        else:
            named = [(left, item) for part in operands(right, "\\/") for item in split_list(part)[0]] * (
                name == "in"
            )
        for subject, value in named:
            is_meant = is_number(value) and (is_metric or is_avoiding or name not in ("=", "#="))
            if type(value) is tuple or isinstance(value, Var) or is_meant:
                continue
            if (domain := _declared(subject)) is not None:
                yield value, domain


def _declared(subject: Term) -> Domain | None:
    """A variable keeps its attributes when it is bound."""
    while isinstance(subject, Var):
        for cell in getattr(subject, "attributes", {}).values():
            declared: Domain | None = getattr(cell, "declared", None)
            if declared is not None:
                return None if declared.is_open else declared
        subject = subject.ref
    return None


def _nearest(value: Term, domain: Domain) -> Term:
    """A list of one member, or of none."""
    from difflib import get_close_matches

    listed = [constant_of(key) for key in domain.others[:_MOST_LIKENED]]
    if is_number(value) and value - value == 0:
        ends = [end for run in domain.intervals() for end in run if end is not None]
        numbers = [*(end for end in (round(value), *ends) if end in domain), *filter(is_number, listed)]
        return make_list(sorted(numbers, key=lambda number: abs(number - value))[:1])
    texts = {str(each.text if type(each) is String else each).lower(): each for each in listed}
    typed = str(value.text if type(value) is String else value).lower()
    return make_list(texts[text] for text in get_close_matches(typed, texts, n=1, cutoff=0.3))
