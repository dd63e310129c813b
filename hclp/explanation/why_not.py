"""What it would cost for a goal to hold, or what forbids it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from hclp.answer import Answer, GivenUp
from hclp.engine.builtins import COMPUTED_GOALS, deterministic
from hclp.engine.machine import Machine
from hclp.engine.terms import Label, Place, Term, variables
from hclp.exceptions import ExplanationError
from hclp.explanation import reports
from hclp.explanation.conflicts import failure_of
from hclp.explanation.results import Failure, WhyNot
from hclp.explanation.runners_up import first_difference, lost_on_trade_offs
from hclp.explanation.session import Rerun, Session
from hclp.question import question_of
from hclp.score import scoring, total_of
from hclp.solvers.metric.distances import NONE
from hclp.stores.combinations import conjuncts
from hclp.stores.expressions import check_operands
from hclp.stores.posting import post
from hclp.syntax.tokens import tokenize


@deterministic("$asked", goals=COMPUTED_GOALS)
def _asked(machine: Machine, braced: Term) -> bool:
    """As ``{Goal}``, but a derivation in which its variables are not numbers just fails."""
    if machine.task.journal is not None:
        machine.task.journal.required(braced[1], braced[0], "asked")
    return post(machine, braced[1], trial=True)


def why_not(session: Session, answer: Answer, text: str, parameters: Mapping[str, object]) -> WhyNot:
    question = session.inquiry.question
    with session.working():
        wish = question_of(session.machine, text, parameters, question.options, about=question)
        for part in conjuncts(wish.goal):
            check_operands(part)
    if set(question.variables.values()).isdisjoint(variables(wish.goal)):
        known = ", ".join(question.variables) or "it has none"
        raise ExplanationError(f"error: the goal mentions no variable of the query ({known})")
    words = [token for token in tokenize(text) if token.kind not in ("end", "eof")]
    text = text[words[0].start : words[-1].end]
    asked = ("$asked", (Label("{}", Place("why not", 1), "{" + text + "}", prefix=False), wish.goal))
    session.announce()

    def run(*goals: Term, seconds: float | None = None) -> tuple[Rerun, Answer | None]:
        rerun = session.rerun(question._replace(goal=(",", *goals)), seconds)
        with session.keeping_clauses():
            return rerun, session.next_of(rerun)

    blank = WhyNot(text, "unknown", None, answer.score)
    # Afterwards is what the question means; beforehand is what meets the constraints that forbid it.
    afterwards, found = run(("call", question.goal), asked, seconds=1 + 10 * session.inquiry.seconds)
    if afterwards.error is not None:
        raise afterwards.error
    if afterwards.is_cut_short:
        # With the goal last, a search may have lost the bound that ended it.
        beforehand, sooner = run(asked, ("call", question.goal))
        if sooner is not None and (sooner.proven or found is None):
            return replace(_compared(blank, answer, sooner), remarks=(reports.TOO_LONG_AFTERWARDS,))
        if found is not None:
            return _compared(blank, answer, found)
        with session.working():
            failure = (
                None
                if beforehand.is_cut_short
                else _forbidding(failure_of(session.machine, beforehand.journal), False)
            )
        return blank if failure is None else replace(blank, verdict="forbidden", failure=failure)
    if found is not None and _is_partially_ordered(found):
        # What beats it may be a third answer, so only the whole set of answers can tell whether any does.
        among_answers, tied = run((":", "system", ("best", (":", "user", question.goal))), asked)
        if tied is not None:
            return _compared(blank, answer, tied, is_tied=True)
        why = _compared(blank, answer, found)
        return replace(why, verdict="unknown", lost_at=None) if among_answers.is_cut_short else why
    if found is not None:
        return _compared(blank, answer, found)
    beforehand, found = run(asked, ("call", question.goal))
    if found is not None:
        return replace(_compared(blank, answer, found), remarks=(reports.ONLY_BEFOREHAND,))
    with session.working():
        failures = [failure_of(session.machine, rerun.journal) for rerun in (beforehand, afterwards)]
    failure = _forbidding(failures[0], False) or _forbidding(failures[1], True)
    return replace(blank, verdict="absent" if failure is None else "forbidden", failure=failure)


def _is_partially_ordered(answer: Answer) -> bool:
    notes = answer._origin.notes
    return any(note.hierarchy.trade_offs or note.comparator.startswith("locally") for note in notes)


def _forbidding(failure: Failure, must_be_asked: bool) -> Failure | None:
    """Without conflicts that say only that a derivation has another value, or ended before the goal."""
    conflicts = tuple(
        conflict
        for conflict in failure.conflicts
        if (kinds := {reason.kind for reason in conflict}) != {"asked", "value"}
        and ("asked" in kinds or not must_be_asked)
    )
    return replace(failure, conflicts=conflicts) if conflicts else None


def _difference(found: Answer, answer: Answer, is_inner: bool) -> tuple[str, bool] | None:
    """By the query's own hierarchies, or by those of its calls of best/1."""
    levels, standings = answer._origin.levels, []
    for each in (found, answer):
        notes = [n for n in each._origin.notes if n.is_inner == is_inner and n.hierarchy.levels == levels]
        key = next((note.key for note in reversed(notes) if note.key), ())
        standings.append((total_of(scored) if (scored := scoring(notes)) else (NONE,) * len(levels), key))
    return first_difference(levels, standings[0], standings[1])


def _only_in(answer: Answer, other: Answer) -> tuple[GivenUp, ...]:
    """What one answer gives up and the other does not, whatever values the constraints have in each."""
    theirs, own = Counter((soft.text, soft.file, soft.line) for soft in other.given_up), []
    shared = set(other.given_up)
    # Of several instances of one constraint, those that read alike are paired first.
    for soft in sorted(answer.given_up, key=lambda soft: soft not in shared):
        theirs[soft.text, soft.file, soft.line] -= 1
        own += [soft] * (theirs[soft.text, soft.file, soft.line] < 0)
    return tuple(own)


def _compared(blank: WhyNot, answer: Answer, found: Answer, is_tied: bool = False) -> WhyNot:
    why = replace(blank, answer=found, costs=_only_in(found, answer), gains=_only_in(answer, found))
    if (found.text, found.given_up) == (answer.text, answer.given_up):
        return replace(why, verdict="same")
    if is_tied:
        return replace(why, verdict="tied")
    levels = list(answer.score)
    difference = _difference(found, answer, False) or _difference(found, answer, True)
    if answer.score.comparator.startswith("locally"):
        strongest = min((soft.level for soft in why.costs), key=levels.index, default=None)
        difference = (strongest, True) if strongest else difference or ("distances", True)
    if difference is not None:
        lost_at, is_worse = difference
        return replace(why, verdict="worse", lost_at=lost_at) if is_worse else replace(why, verdict="better")
    if _is_partially_ordered(found):
        return replace(why, verdict="worse", lost_at=lost_on_trade_offs(found, answer))
    return replace(why, verdict="tied")
