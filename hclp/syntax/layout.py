"""A clause laid out over several lines, as portray_clause/1 and listing/1 print it."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable
from dataclasses import replace
from typing import Any

from hclp.engine.cycles import is_cyclic
from hclp.engine.terms import CONS, NIL, Label, Term, deref, is_compound, operands, split_list
from hclp.syntax.spelling import would_fuse
from hclp.syntax.writer import ARGUMENT, Writer

_MARGIN = 78
# Beyond this column, breaking a term would only add more white space.
_HOPELESS = 160
_NECKS = (":-", "-->", "=>")
_BRANCHES = (";", "->", "*->")

# Text, or a method with the term that it is to lay out at whatever column has been reached.
_Parts = list[Any]


def _is_binary(term: Term, names: Container[str]) -> bool:
    return type(term) is tuple and len(term) == 3 and term[0] in names


def _stacked(parts: Iterable[Any], column: int) -> _Parts:
    """One under another, with commas."""
    return [piece for part in parts for piece in (",\n" + " " * column, part)][1:]


class Layout:
    """`goal_arguments` gives the positions, from 0, at which a goal takes goals."""

    def __init__(self, writer: Writer, goal_arguments: Callable[[Term], Container[int]]) -> None:
        self._writer = writer
        # SWI-Prolog measures a term in this form, so this is what decides where lines break.
        numbered = {variable: f"$VAR({name})" for variable, name in writer.names.items()}
        self._tight = replace(writer, comma_space=False, quoted=False, numbervars=False, names=numbered)
        self._goal_arguments = goal_arguments

    def text(self, clause: Term) -> str:
        pieces: list[str] = []
        column = 0
        stack: _Parts = [self._writer.text(clause) if is_cyclic(clause) else (self._clause, clause)]
        while stack:
            part = stack.pop()
            if type(part) is tuple:
                stack += reversed(part[0](deref(part[1]), column))
            elif part:
                pieces.append(part)
                column = len(part) - part.rfind("\n") - 1 if "\n" in part else column + len(part)
        text = "".join(pieces)
        return text + (" .\n" if text and would_fuse(text[-1], ".") else ".\n")

    def _clause(self, term: Term, column: int) -> _Parts:
        if _is_binary(term, _NECKS):
            head = self._writer.text(term[1], 1199)
            if term[0] == ":-" and deref(term[2]) == "true":
                return [head]
            return [f"{head} {term[0]}\n    ", (self._body, term[2])]
        if is_compound(term, ":-", 1) or is_compound(term, "?-", 1):
            directive = deref(term[1])
            if is_compound(directive, "module", 2) and is_compound(deref(directive[2]), CONS, 2):
                name = self._writer.text(directive[1], ARGUMENT)
                return [f":- module({name},\n{' ' * 10}", (self._list, directive[2]), ")"]
            return [f"{term[0]} ", (self._body, directive)]
        is_body = (
            _is_binary(term, (",", *_BRANCHES)) or is_compound(term, "\\+", 1) or is_compound(term, "{}", 1)
        )
        return [(self._body, term)] if is_body else [self._writer.text(term)]

    def _body(self, term: Term, column: int) -> _Parts:
        margin = "\n" + " " * column
        if _is_binary(term, (",",)):
            return _stacked(((self._body, goal) for goal in operands(term, ",")), column)
        if _is_binary(term, _BRANCHES):
            return ["(   ", *self._branches(term, margin), margin + ")"]
        if is_compound(term, "\\+", 1):
            return ["\\+ ", (self._enclosed, term[1])]
        if is_compound(term, "{}", 1):
            return ["{ ", (self._body, term[1]), margin + "}"]
        if is_compound(term, ":", 2) and _is_binary(deref(term[2]), (",", *_BRANCHES)):
            return [f"{self._writer.text(term[1], 199)}:{margin}(   ", (self._body, term[2]), margin + ")"]
        if type(term) is tuple and self._is_functional(term):
            nested = [at for at, part in enumerate(term[1:]) if _is_binary(deref(part), (",", *_BRANCHES))]
            goals = self._goal_arguments(term) if nested else ()
            if any(at in goals for at in nested):
                return self._compound(term, column, goals)
        return [(self._argument, term)]

    def _branches(self, term: Term, margin: str) -> _Parts:
        parts: _Parts = []
        alternatives = [term]
        while is_compound(alternatives[-1], ";", 2):
            alternatives[-1:] = map(deref, alternatives[-1][1:])
        for alternative in alternatives:
            parts.append(margin + ";   ")
            while _is_binary(alternative, _BRANCHES[1:]):
                parts += ((self._body, alternative[1]), margin + alternative[0].ljust(4))
                alternative = deref(alternative[2])
            parts.append((self._body, alternative))
        return parts[1:]

    def _enclosed(self, goal: Term, column: int) -> _Parts:
        is_conjunction = _is_binary(goal, (",",))
        return ["( ", (self._body, goal), f"\n{' ' * column})"] if is_conjunction else [(self._body, goal)]

    def _is_functional(self, term: Term) -> bool:
        """Whether it is written ``name(Argument, ...)``."""
        is_label = type(term[0]) is Label and term[0].prefix
        return not (is_label or self._writer.operator(term) or term[0] in (CONS, "{}", "$VAR"))

    def _argument(self, term: Term, column: int) -> _Parts:
        if (
            type(term) is tuple
            and column < _HOPELESS
            and column + len(self._tight.text(term, ARGUMENT)) > _MARGIN
        ):
            if is_compound(term, CONS, 2):
                return self._list(term, column)
            if is_compound(term, "{}", 1):
                return self._body(term, column)
            if self._is_functional(term):
                return self._compound(term, column, ())
        return [self._writer.text(term, ARGUMENT)]

    def _compound(self, term: Term, column: int, goals: Container[int]) -> _Parts:
        opening = self._writer.atom(term[0]) + "("
        arguments = [
            (self._enclosed if at in goals else self._argument, part) for at, part in enumerate(term[1:])
        ]
        return [opening, *_stacked(arguments, column + len(opening)), ")"]

    def _list(self, term: Term, column: int) -> _Parts:
        items, tail = split_list(term)
        margin = "\n" + " " * column
        rest = [] if tail == NIL else [margin + "| ", (self._argument, tail)]
        return ["[ ", *_stacked(((self._argument, item) for item in items), column + 2), *rest, margin + "]"]
