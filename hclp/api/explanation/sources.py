"""What a label's text says of its constraints: the words and line of each, and its variables' names."""

from __future__ import annotations

from typing import NamedTuple

from hclp.api.explanation.members import Member
from hclp.api.question import read_quoted
from hclp.engine.machine import Machine
from hclp.engine.terms import Label, Term, Var, deref, is_compound
from hclp.stores.combinations import conjuncts
from hclp.stores.finite.vocabulary import is_finite_constraint
from hclp.syntax.tokens import Token, tokenize

# These become formulas that look nothing like them.
_OF_ACTIVITY = ("activate", "attribute")


class Written(NamedTuple):
    """`term` is the constraint as it reads, over variables of its own with these `names`; None if unknown."""

    text: str
    line: int
    term: Term = None
    names: dict[Var, str] = {}  # noqa: RUF012

    def bindings(self, instance: Term) -> dict[Var, Term]:
        """What each of its variables stands for in an instance, left to right."""
        found: dict[Var, Term] = {}
        stack = [] if self.term is None else [(self.term, instance)]
        while stack:
            own, other = map(deref, stack.pop())
            if isinstance(own, Var):
                found.setdefault(own, other)
            elif type(own) is tuple:
                if type(other) is not tuple or len(own) != len(other) or own[0] != other[0]:
                    return {}
                stack += zip(own[:0:-1], other[:0:-1], strict=True)
        return found


class Sources:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._read: dict[tuple[int, int], list[Written]] = {}

    def of(self, member: Member) -> Written | None:
        if (label := member.label) is None:
            return None
        key = (id(label), member.parts)
        if key not in self._read:
            self._read[key] = self._parts(label, member.parts)
        return self._read[key][member.part]

    def _parts(self, label: Label, count: int) -> list[Written]:
        whole = Written(label.unnamed or label.text, label.place.line)
        goal, names = read_quoted(self._machine, label.text)
        if type(goal) is not tuple or label.is_preference or goal[0] in _OF_ACTIVITY:
            return [whole] * count
        is_bare = is_finite_constraint(goal) and not label.prefix
        constraint = goal if is_bare else goal[3] if len(goal) == 4 else goal[1]
        parts = conjuncts(constraint[1] if is_compound(constraint, "by_distance", 1) else constraint)
        if count == 1:
            return [whole._replace(term=parts[0] if len(parts) == 1 else constraint, names=names)]
        if len(parts) != count:
            return [whole] * count
        pieces = _pieces(getattr(label, "written", label.text), label.place.line)
        pieces = pieces if len(pieces) == count else [whole] * count
        return [piece._replace(term=part, names=names) for piece, part in zip(pieces, parts, strict=True)]


def _pieces(text: str, line: int) -> list[Written]:
    """The parts of ``{A, B}`` or ``required (A, B)``: the text between commas that separate no arguments."""
    groups: list[list[Token]] = [[]]
    holds_arguments: list[bool] = []
    tokens = list(tokenize(text))[:-1]
    for position, token in enumerate(tokens):
        mark = _mark(token)
        if mark in ("(", "[", "{"):
            follows_name = position > 1 and tokens[position - 1].kind in ("name", "quoted")
            is_call = mark == "(" and follows_name and not token.spaced
            holds_arguments.append(mark == "[" or is_call or any(holds_arguments))
        elif mark in (")", "]", "}"):
            del holds_arguments[-1:]
        if mark == "," and not any(holds_arguments):
            groups.append([])
        elif holds_arguments or mark:
            groups[-1].append(token)
    pieces = []
    for group in filter(None, map(_balanced, groups)):
        words = "".join(" " * token.spaced + text[token.start : token.end] for token in group).strip()
        pieces.append(Written(" ".join(words.splitlines()), line + text.count("\n", 0, group[0].start)))
    return pieces


def _mark(token: Token) -> str:
    return str(token.value) if token.kind == "punctuation" else ""


def _balanced(tokens: list[Token]) -> list[Token]:
    """Without the brackets that open or close in another piece."""
    opened = []
    for position, token in enumerate(tokens):
        if _mark(token) in ("(", "[", "{"):
            opened.append(position)
        elif _mark(token) in (")", "]", "}"):
            if not opened:
                return tokens[:position]
            opened.pop()
    return tokens[opened[-1] + 1 :] if opened else tokens
