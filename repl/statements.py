"""Reading the constraints that are typed for the live hierarchy."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from hclp import Compound, Program, QueryError, Variable

from .entries import words
from .refusal import Refusal


def is_call(term: Any, arity: int, *names: str) -> bool:
    return isinstance(term, Compound) and term.name in names and len(term.args) == arity


def names_in(term: Any) -> list[str]:
    found, unread = dict[str, None](), [term]
    while unread:
        part = unread.pop()
        if isinstance(part, Variable):
            found[part.name] = None
        unread += reversed(
            part.args if isinstance(part, Compound) else part if isinstance(part, list) else ()
        )
    return list(found)


@dataclass(eq=False)
class Statement:
    """`text` is a goal, with its label. A drag is what `:edit` adds, and the next one takes away."""

    text: str
    level: str
    weight: int | float | Fraction
    constraint: Any
    number: int = 0
    is_drag: bool = False

    @property
    def is_stay(self) -> bool:
        return is_call(self.constraint, 1, "stay") and isinstance(self.constraint.args[0], Variable)

    @cached_property
    def names(self) -> list[str]:
        return names_in(self.constraint)


def conjuncts(program: Program, text: str) -> list[str]:
    """The goals of a conjunction as they were typed, but each on one line."""
    is_conjunction = is_call(program.read(text), 2, ",")
    pieces, depth, position = [""], 0, 0
    for token in words(program, text):
        word = text[token.start : token.end]
        depth += (word in ("(", "[", "{")) - (word in (")", "]", "}"))
        if word == "," and is_conjunction and not depth:
            pieces.append("")
        else:
            pieces[-1] += " " * (token.start > position and bool(pieces[-1])) + word
        position = token.end
    return pieces


def statements(program: Program, text: str) -> list[Statement]:
    found = []
    for piece in conjuncts(program, text):
        term = program.read(piece)
        if piece[0] == "{" and is_call(term, 1, "{}"):
            found += [_required(program, inner) for inner in conjuncts(program, piece[1:-1])]
        elif is_call(term, 3, "soft") and term.args[0] in program.levels:
            found.append(Statement(piece, term.args[0], _weight(program, term.args[1]), term.args[2]))
        elif is_call(term, 1, *program.levels):
            found.append(Statement(piece, term.name, 1, term.args[0]))
        elif is_call(term, 2, *program.levels):
            found.append(Statement(piece, term.name, _weight(program, term.args[1]), term.args[0]))
        else:
            found.append(_required(program, piece))
    if any(text[token.start : token.end] == "_" for token in words(program, text)):
        raise Refusal("every variable of the live hierarchy has a value, so _ needs a name")
    for each in found:
        if isinstance(each.constraint, Variable | int | float | Fraction | list):
            raise Refusal(f"expected a constraint, such as weak X = 1, found {each.text}")
    return found


def _required(program: Program, text: str) -> Statement:
    term = program.read(text)
    is_loose = is_call(term, 2, ";", "->", ":-")
    return Statement(f"required ({text})" if is_loose else f"required {text}", "required", 1, term)


def _weight(program: Program, term: Any) -> int | float | Fraction:
    term = term.args[0] if is_call(term, 2, "named") else term
    with suppress(QueryError):
        for answer in program.query("required Weight =:= Term, number(Weight), Weight >= 0", Term=term):
            weight: int | float | Fraction = answer["Weight"]
            return weight
    raise Refusal(f"expected a weight, which is a number that is not negative, found {program.write(term)}")
