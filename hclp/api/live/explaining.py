"""Explanations of a live hierarchy, which come from asking all of it as one query."""

from __future__ import annotations

import sys
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

from hclp.api.answer import Answer
from hclp.api.query import Inquiry, Query
from hclp.api.question import Question
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, deref, is_number
from hclp.exceptions import Error
from hclp.hierarchy.hierarchy import Notes

if TYPE_CHECKING:
    from hclp.api.reasons import Explanation, Failure

_SECONDS = 10
_MOST_TIES = 100


def failure_of(machine: Machine, question: Question) -> Failure | None:
    asked = question._replace(options=replace(question.options, time_limit=_SECONDS))
    with suppress(Error):
        return Query(machine, asked, explain=True).explain_failure(time_limit=_SECONDS)
    return None


class LiveInquiry(Inquiry):
    def why(self, answer: Answer, time_limit: float | None, catch_ctrl_c: bool) -> Explanation:
        """The query's answer may be a set or another tie, so the live values are put into its hierarchy."""
        ours, first = answer._origin.notes, None
        with Query(self.machine, self.question, catch_ctrl_c=catch_ctrl_c, explain=True) as query:
            for found in islice(query, _MOST_TIES):
                first = first or found
                theirs = found._origin.notes
                if len(ours) == len(theirs) == 1 and (note := _carried(answer, ours[0], theirs[0])):
                    first = replace(answer, _origin=found._origin._replace(notes=(note,)))
                    break
        return (
            super().why(answer, time_limit, catch_ctrl_c)
            if first is None
            else first.explain(time_limit=time_limit, catch_ctrl_c=catch_ctrl_c)
        )


def _carried(answer: Answer, ours: Notes, theirs: Notes) -> Notes | None:
    """None if it is of another derivation."""
    own, other = ours.hierarchy.soft, theirs.hierarchy.soft
    if [(wish.level, wish.place) for wish in own] != [(wish.level, wish.place) for wish in other]:
        return None
    values: dict[Var, Term] = {}
    unread = [(theirs.hierarchy.required.term, ("values", *answer._terms.values()))]
    unread += (
        (first.constraint, ours.instance(second.constraint)) for first, second in zip(other, own, strict=True)
    )
    while unread:
        pattern, term = map(deref, unread.pop())
        if isinstance(pattern, Var):
            values.setdefault(pattern, term)
        elif (
            type(pattern) is tuple
            and type(term) is tuple
            and (pattern[0], len(pattern)) == (term[0], len(term))
        ):
            unread += zip(pattern[1:], term[1:], strict=True)
        elif pattern != term and not (
            is_number(pattern)
            and is_number(term)
            and max(abs(pattern), abs(term)) < sys.float_info.max
            and float(pattern) == float(term)
        ):
            return None
    return theirs._replace(values=values, regions=(), unmet=ours.unmet, given_up=ours.given_up)
