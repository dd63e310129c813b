"""Terms as text. With `quoted`, reading the text gives the term back."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from hclp.engine.copying import resolve
from hclp.engine.order import serial
from hclp.engine.terms import (
    CONS,
    CYCLE_SUSPICION,
    NIL,
    Label,
    Number,
    String,
    Term,
    Var,
    deref,
    is_compound,
    split_list,
)
from hclp.syntax.operators import Operators
from hclp.syntax.reader import LABEL_PRIORITY
from hclp.syntax.tokens import SYMBOL_CHARACTERS

_WORD = re.compile(r"[^\W\d]\w*")
_ESCAPES = dict(zip("\a\b\f\n\r\t\v\\", ("\\" + letter for letter in "abfnrtv\\"), strict=True))
# Marks an argument, where an operator may stand bare, among the priorities.
_ARGUMENT = 999


def integer_text(value: int) -> str:
    """Python refuses to convert more than a few thousand digits; GMP does not."""
    if value.bit_length() < 2000:
        return str(value)
    import gmpy2

    return str(gmpy2.mpz(value))


def number_text(value: Number) -> str:
    if isinstance(value, Fraction):
        return f"{integer_text(value.numerator)}r{integer_text(value.denominator)}"
    if isinstance(value, int):
        return integer_text(value)
    if not math.isfinite(value):
        return "1.5NaN" if math.isnan(value) else "1.0Inf" if value > 0 else "-1.0Inf"
    text = f"{value:.15g}"
    mantissa, mark, exponent = (text if float(text) == value else repr(value)).partition("e")
    return mantissa + ("" if "." in mantissa else ".0") + (f"e{int(exponent):+}" if mark else "")


def quote(text: str, mark: str) -> str:
    def escaped(character: str) -> str:
        if character in _ESCAPES or character == mark:
            return _ESCAPES.get(character, "\\" + mark)
        return character if character.isprintable() else f"\\x{ord(character):X}\\"

    return mark + "".join(map(escaped, text)) + mark


def atom_text(atom: str) -> str:
    """The atom, in quotes if it needs them."""
    if _WORD.fullmatch(atom):
        bare = atom[0] != "_" and not atom[0].isupper()
    else:
        symbolic = not atom.strip(SYMBOL_CHARACTERS) and atom not in ("", ".") and not atom.startswith("/*")
        bare = symbolic or atom in (NIL, "{}", "!", ";")
    return atom if bare else quote(atom, "'")


def variable_name(number: int) -> str:
    return chr(ord("A") + number % 26) + (str(number // 26) if number >= 26 else "")


@dataclass(frozen=True)
class Writer:
    """`spaced` puts a space after each comma and around operators of priority 700 and above."""

    operators: Operators
    quoted: bool = False
    ignore_ops: bool = False
    numbervars: bool = True
    spaced: bool = False
    names: Mapping[Var, str] = field(default_factory=dict)

    def text(self, term: Term, priority: int = 1200) -> str:
        pieces: list[str] = []
        last = ""
        after_prefix = False
        # The stack holds text to write, (term, priority) pairs, and None just after a prefix operator.
        stack: list[Any] = [(term, priority)]
        while stack:
            item = stack.pop()
            if type(item) is tuple:
                stack += reversed(self._parts(deref(item[0]), item[1]))
                if term is not None and len(stack) + len(pieces) > CYCLE_SUSPICION:
                    resolve(term)  # raises if the term is cyclic
                    term = None
            elif item is None:
                after_prefix = True
            elif item:
                first = item[0]
                if _would_fuse(last, first) or (
                    after_prefix and (first in "({" or (last == "-" and first.isdigit()))
                ):
                    pieces.append(" ")
                pieces.append(item)
                last, after_prefix = item[-1], False
        return "".join(pieces)

    def _atom(self, atom: str) -> str:
        return atom_text(atom) if self.quoted else str(atom)

    def _parts(self, term: Term, priority: int) -> list[Any]:
        if type(term) is str:
            is_operand = priority < _ARGUMENT and term in self.operators
            return ["(", self._atom(term), ")"] if is_operand else [self._atom(term)]
        if type(term) is String:
            return [quote(term.text, '"') if self.quoted else term.text]
        if isinstance(term, Var):
            return [self.names.get(term) or f"_G{serial(term)}"]
        if type(term) is not tuple:
            return [number_text(term)]
        if is_compound(term, CONS, 2):
            items, tail = split_list(term)
            return ["[", *self._arguments(items), *(() if tail == NIL else ("|", (tail, _ARGUMENT))), "]"]
        if (
            self.numbervars
            and is_compound(term, "$VAR", 1)
            and type(number := deref(term[1])) is int
            and number >= 0
        ):
            return [variable_name(number)]
        if not self.ignore_ops:
            if is_compound(term, "{}", 1):
                return ["{", (term[1], 1200), "}"]
            found = self._labelled(term) or self._operation(term)
            if found is not None:
                parts, own = found
                return parts if own <= priority else ["(", *parts, ")"]
        return [self._atom(term[0]) + "(", *self._arguments(term[1:]), ")"]

    def _arguments(self, terms: Any) -> list[Any]:
        parts: list[Any] = []
        for term in terms:
            parts += (", " if self.spaced else ",", (term, _ARGUMENT))
        return parts[1:]

    def _labelled(self, term: Term) -> tuple[list[Any], int] | None:
        if type(term[0]) is not Label or not term[0].prefix or len(term) > 3:
            return None
        weight = [" weight ", (term[2], 699)] if len(term) == 3 else []
        return [self._atom(term[0]), " ", (term[1], LABEL_PRIORITY), *weight], LABEL_PRIORITY

    def _operation(self, term: Term) -> tuple[list[Any], int] | None:
        name = term[0]
        text = self._atom(name)
        if len(term) == 3 and (operator := self.operators.infix.get(name)):
            if name == ",":
                text = ", " if self.spaced else ","
            elif name == "|":
                text = "|"
            elif text[:1].isalnum() or text[:1] == "'" or (self.spaced and operator.priority >= 700):
                text = f" {text} "
            return [
                self._operand(term[1], operator.left),
                text,
                self._operand(term[2], operator.right),
            ], operator.priority
        if len(term) == 2 and (operator := self.operators.prefix.get(name)):
            return [text, None, self._operand(term[1], operator.right)], operator.priority
        if len(term) == 2 and (operator := self.operators.postfix.get(name)):
            return [self._operand(term[1], operator.left), text], operator.priority
        return None

    @staticmethod
    def _operand(term: Term, priority: int) -> tuple[Term, int]:
        return term, min(priority, _ARGUMENT - 1) if type(deref(term)) is str else priority


def _would_fuse(last: str, first: str) -> bool:
    if not last:
        return False
    if last in SYMBOL_CHARACTERS:
        return first in SYMBOL_CHARACTERS
    if last.isalnum() or last == "_":
        return first.isalnum() or first == "_" or (first == "'" and last.isdigit())
    return last == first == "'"
