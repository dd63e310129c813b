"""Terms as text. With `quoted`, reading the text gives the term back."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from hclp.engine.cycles import factorized, is_cyclic
from hclp.engine.errors import resource_error
from hclp.engine.order import serial
from hclp.engine.terms import (
    CONS,
    CYCLE_SUSPICION,
    NIL,
    NIL_ATOM,
    Label,
    String,
    Term,
    Var,
    deref,
    is_compound,
    make_list,
    split_list,
)
from hclp.syntax.marks import weight_and_name
from hclp.syntax.operators import LABEL_PRIORITY, Operator, Operators
from hclp.syntax.spelling import (
    atom_text,
    number_text,
    quote,
    spells_variable,
    variable_name,
    would_fuse,
)

ARGUMENT = 999
# A small term that shares its parts can be too large to write.
MOST_TOKENS = 1 << 24
# Added to a priority where an operator may stand bare, as it may when it is an argument.
_BARE = 0.5
_ELLIPSIS = "..."


class _Infix(str):
    """An operator, which gets a space after it if it needs one before it."""


class _Prefix(str):
    """An operator, which must not seem to be a functor or a sign."""


class _Verbatim(str):
    """Text that is no token, and gets no space before it."""


@dataclass
class Writer:
    """The options are those of write_term/2, and these:

    `spaced` is the style of constraints in answers and messages: a space after each comma, and around
    operators that are words or have priority 700 and above. `comma_space` is ``spacing(next_argument)``.
    `portray` gives the text of a subterm, or None to have it written as usual.
    """

    operators: Operators
    quoted: bool = False
    ignore_ops: bool = False
    numbervars: bool = True
    spaced: bool = False
    names: Mapping[Var, str] = field(default_factory=dict)
    comma_space: bool = False
    max_depth: int = 0
    brace_terms: bool = True
    list_functor: str | None = None
    unicode_escapes: bool = False
    iso: bool = False
    portray: Callable[[Term], str | None] | None = None
    poll: Callable[[], None] = lambda: None

    def text(self, term: Term, priority: int = 1200) -> str:
        """Below the priority of an argument, the term is an operand, so an operator is put in brackets."""
        may_be_cyclic = not self.max_depth
        if may_be_cyclic and self.portray and is_cyclic(term, self.poll):
            return self._cyclic(term)
        pieces: list[str] = []
        last = " "
        after_prefix = False
        check_at = poll_at = CYCLE_SUSPICION
        # The stack holds text to write, and (term, priority, depth) for what is still to be taken apart.
        stack: list[Any] = [(term, priority + _BARE * (priority >= ARGUMENT), 1)]
        while stack:
            item = stack.pop()
            kind = type(item)
            if kind is tuple:
                stack += reversed(self._parts(deref(item[0]), item[1], item[2]))
                if len(stack) + len(pieces) > check_at:
                    if may_be_cyclic and is_cyclic(term, self.poll):
                        return self._cyclic(term)
                    may_be_cyclic, check_at = False, len(stack) + len(pieces) + CYCLE_SUSPICION
                    self.poll()
                    if len(pieces) > MOST_TOKENS:
                        raise resource_error("written_size")
                if len(pieces) > poll_at:
                    poll_at += CYCLE_SUSPICION
                    self.poll()
            elif item:
                first = item[0]
                if kind is not _Verbatim and (
                    would_fuse(last, first)
                    or (after_prefix and (first in "({" or (pieces[-1] == "-" and first.isdigit())))
                ):
                    item = f" {item} " if kind is _Infix else " " + item
                    pieces += (" ", item[1:])
                else:
                    pieces.append(item)
                last, after_prefix = item[-1], kind is _Prefix
        return "".join(pieces)

    def _cyclic(self, term: Term) -> str:
        template, substitutions = factorized(term)
        names = {variable: f"S_{number}" for number, (variable, _) in enumerate(substitutions, 1)}
        writer = replace(self, names={**self.names, **names}) if self.numbervars else self
        return writer.text(("@", template, make_list([("=", *pair) for pair in substitutions])))

    def atom(self, atom: str) -> str:
        if atom is NIL:
            return NIL_ATOM
        return atom_text(atom, self.unicode_escapes) if self.quoted else str(atom)

    def is_operator(self, name: str) -> bool:
        return name in self.operators and (self.spaced or name not in self.operators.dormant)

    def operator(self, term: Term) -> Operator | None:
        """The operator that a compound is written with, if any."""
        name, operators = term[0], self.operators
        if len(term) == 3:
            return operators.infix.get(name) if self.spaced or name not in operators.dormant else None
        return (operators.prefix.get(name) or operators.postfix.get(name)) if len(term) == 2 else None

    def _parts(self, term: Term, priority: float, depth: int) -> list[Any]:
        if 0 < self.max_depth < depth:
            return [_ELLIPSIS]
        if isinstance(term, Var):
            return [self.names.get(term) or f"_{serial(term)}"]
        if self.portray and (shown := self.portray(term)) is not None:
            return [_Verbatim(shown)]
        if type(term) is str:
            is_operand = not priority % 1 and self.is_operator(term)
            return ["(", self.atom(term), ")"] if is_operand else [self.atom(term)]
        if type(term) is String:
            return [quote(term.text, '"', self.unicode_escapes) if self.quoted else _Verbatim(term.text)]
        if type(term) is not tuple:
            return [number_text(term)]
        name, depth = term[0], depth + 1
        if name == CONS and len(term) == 3:
            if self.list_functor is None:
                return self._list(term, depth)
            name = self.list_functor
        elif (
            name == "$VAR"
            and self.numbervars
            and len(term) == 2
            and (named := _numbered(deref(term[1]), self.iso))
        ):
            return [named]
        elif name == "{}" and self.brace_terms and len(term) == 2:
            return ["{", (term[1], 1200 + _BARE * (not self.iso), depth), "}"]
        elif not self.ignore_ops and (found := self._labelled(term, depth) or self._operation(term, depth)):
            parts, own = found
            return parts if own <= priority else ["(", *parts, ")"]
        comma = ", " if self.spaced or self.comma_space else ","
        parts = [self.atom(name) + "("]
        for argument in term[1:]:
            parts += ((argument, ARGUMENT + _BARE, depth), comma)
        return [*parts[: -1 if len(term) > 1 else None], ")"]

    def _list(self, term: Term, depth: int) -> list[Any]:
        items, tail = split_list(term)
        comma = ", " if self.spaced or self.comma_space else ","
        room = max(self.max_depth - depth + 1, 1) if self.max_depth else len(items) + 1
        parts: list[Any] = ["["]
        for offset, item in enumerate(items[:room]):
            parts += ((item, ARGUMENT + _BARE, depth + offset), comma)
            if offset and not offset % CYCLE_SUSPICION:
                self.poll()
        if tail == NIL and len(items) <= room:
            parts[-1] = "]"
        else:
            rest = _ELLIPSIS if len(items) >= room else (tail, ARGUMENT + _BARE, depth + len(items) - 1)
            parts[-1:] = ("|", rest, "]")
        return parts

    def _labelled(self, term: Term, depth: int) -> tuple[list[Any], int] | None:
        if type(term[0]) is not Label or not term[0].prefix or len(term) > 3:
            return None
        amount, name = weight_and_name(term[2]) if len(term) == 3 else (None, None)
        is_weighted = amount is not None and (name is None or deref(amount) != 1)
        weight = [" weight ", (amount, 699, depth)] * is_weighted
        weight += [" named ", (name, 699, depth)] * (name is not None)
        return [self.atom(term[0]), " ", (term[1], LABEL_PRIORITY, depth), *weight], LABEL_PRIORITY

    def _operation(self, term: Term, depth: int) -> tuple[list[Any], int] | None:
        operator = self.operator(term)
        if operator is None:
            return None
        name, text = term[0], self.atom(term[0])
        if operator.specifier[0] == "f":
            return [_Prefix(text), (term[1], operator.right, depth)], operator.priority
        left = (term[1], self._left_priority(deref(term[1]), operator), depth)
        if len(term) == 2:
            return [left, text], operator.priority
        if name == "," or name == "|":
            text = f"{name} " if self.comma_space or (self.spaced and name == ",") else str(name)
        elif self.spaced and (text[:1].isalnum() or text[:1] == "'" or operator.priority >= 700):
            text = f" {text} "
        else:
            text = _Infix(text)
        return [left, text, (term[2], operator.right, depth)], operator.priority

    def _left_priority(self, left: Term, operator: Operator) -> int:
        """An operand that is open to the right at the same priority would take the operator into itself."""
        inner = self.operator(left) if type(left) is tuple and not is_compound(left, CONS, 2) else None
        is_open = inner is not None and inner.specifier[-1] == "y"
        return min(operator.left, operator.priority - is_open)


def _numbered(number: Term, iso: bool) -> str | None:
    """The name that ``'$VAR'(Number)`` stands for."""
    if type(number) is int and number >= 0:
        return variable_name(number)
    if type(number) is int and not iso:
        return f"S_{number_text(-number)}"
    return number if type(number) is str and spells_variable(number) and not iso else None
