"""Conditional compilation: ``:- if(Goal).``, ``:- elif(Goal).``, ``:- else.`` and ``:- endif.``"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from hclp.engine.errors import error
from hclp.engine.terms import Place, Term, is_compound, name_of


@dataclass
class _Section:
    """Once it `is_decided`, none of its later branches is taken."""

    place: Place
    is_decided: bool
    is_on: bool = False
    has_else: bool = False


class Conditionals:
    """`is_on` says whether the clauses that are read now count."""

    def __init__(self, holds: Callable[[Term], bool]) -> None:
        self._holds = holds
        self._open: list[_Section] = []

    @property
    def is_on(self) -> bool:
        return not self._open or self._open[-1].is_on

    def take(self, directive: Term, place: Place) -> bool:
        """False for a directive of any other kind."""
        if is_compound(directive, "if", 1):
            self._open.append(_Section(place, is_decided=not self.is_on))
        elif not (is_compound(directive, "elif", 1) or directive == "else" or directive == "endif"):
            return False
        elif not self._open or (self._open[-1].has_else and directive != "endif"):
            raise error(("unmatched_conditional", name_of(directive)))
        if directive == "endif":
            self._open.pop()
            return True
        section = self._open[-1]
        section.is_on, section.has_else = False, directive == "else"
        if not section.is_decided:
            section.is_decided = section.is_on = section.has_else or self._holds(directive[1])
        return True

    def finish(self) -> None:
        if self._open:
            place, self._open = self._open[-1].place, []
            raise error(("unmatched_conditional", "if"), place)
