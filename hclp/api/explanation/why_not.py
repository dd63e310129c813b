"""What it would cost for a goal to hold, or what forbids it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import islice
from operator import attrgetter
from typing import NamedTuple

from hclp.api.answer import Answer, WhyNot
from hclp.api.explanation.asked import asking, is_waiting
from hclp.api.explanation.conflicts import failure_of
from hclp.api.explanation.items import finding, with_variables
from hclp.api.explanation.look_ups import ITEM
from hclp.api.explanation.losses import contrasts, first_difference, lost_on_trade_offs
from hclp.api.explanation.members import WAITING
from hclp.api.explanation.remarks import AS_IT_IS, ONLY_BEFOREHAND, TOO_LONG_AFTERWARDS, UNQUOTED
from hclp.api.explanation.session import Rerun, Session
from hclp.api.explanation.unposted import unposted_journal
from hclp.api.given_up import GivenUp
from hclp.api.question import question_of
from hclp.api.reasons import Failure, Reason
from hclp.engine.terms import CONS, Term, Var, is_compound, make_list, subterms, variables
from hclp.exceptions import Error, ExplanationError
from hclp.hierarchy.scores import scoring, total_of
from hclp.model.comparators import BY_NAME
from hclp.model.distances import NONE
from hclp.stores.combinations import conjuncts
from hclp.stores.expressions import check_operands
from hclp.syntax.tokens import tokenize
from hclp.values import Compound

# Tied answers that are looked through for one on which the goal has been tried.
_MOST_PASSED_OVER = 20


def why_not(session: Session, answer: Answer, text: str, parameters: Mapping[str, object]) -> WhyNot:
    question = session.inquiry.question
    plain, items = with_variables(text, answer._terms) if isinstance(text, str) else (text, {})
    with session.working():
        wish = question_of(session.machine, plain, parameters, question.options, about=question)
        for part in conjuncts(wish.goal):
            check_operands(part)
    mentioned = set(variables(wish.goal))
    about = [variable for variable in question.variables.values() if variable in mentioned]
    about += (question.variables[item.variable] for item in items.values())
    if not about:
        known = ", ".join(question.variables) or "it has none"
        raise ExplanationError(f"error: the goal mentions no variable of the query ({known})")
    words = [token for token in tokenize(plain) if token.kind not in ("end", "eof")]
    text = text[words[0].start : len(text) - len(plain) + words[-1].end]
    lists = [question.variables[name] for name, own in answer._terms.items() if is_compound(own, CONS, 2)]
    lists = [own for own in lists if own in about]
    asked = partial(asking, text, wish.goal, ("", *about), finding(items, wish.variables))
    has_changed = session.has_changed
    session.announce()
    why = _Search(session, answer, text, asked(), asked(make_list(lists))).outcome()
    uses = Counter(part for part in subterms(wish.goal) if isinstance(part, Var))
    lone = (name for name, own in wish.variables.items() if uses[own] == 1 and name not in question.variables)
    remarks = [UNQUOTED.format(name) for name in lone if not name.startswith("_")] + [AS_IT_IS] * has_changed
    return replace(why, remarks=(*why.remarks, *remarks))


class _Run(NamedTuple):
    """It `is_undecided` if its best answers leave the goal untried, for lack of values."""

    rerun: Rerun
    found: Answer | None
    is_undecided: bool


class _Search:
    """Requiring the goal after the query is what the question means; before it, it meets what forbids it."""

    def __init__(self, session: Session, answer: Answer, text: str, asked: Term, early: Term) -> None:
        self._session, self._answer, self._asked, self._early = session, answer, asked, early
        self._goal = session.inquiry.question.goal
        self._blank = WhyNot(text, "unknown", None, answer.score)

    def _run(self, *goals: Term, seconds: float | None = None) -> _Run:
        session = self._session
        rerun = session.rerun(session.inquiry.question._replace(goal=(",", *goals)), seconds)
        about, is_undecided = ("", *rerun.query._asked.variables.values()), False
        with session.keeping_clauses(self._asked):
            for found in islice(iter(partial(session.next_of, rerun), None), _MOST_PASSED_OVER):
                if not is_waiting(found, about):
                    return _Run(rerun, found, False)
                is_undecided = True
        return _Run(rerun, None, is_undecided or _is_for_lack_of_values(rerun.error))

    def _beforehand(self, asked: Term) -> _Run:
        return self._run(asked, ("call", self._goal))

    def _compared(self, found: Answer, *remarks: str, is_tied: bool = False) -> WhyNot:
        with self._session.working():
            return replace(_compared(self._blank, self._answer, found, is_tied), remarks=remarks)

    def _conflicts(self, run: _Run) -> Failure:
        with self._session.working():
            return failure_of(self._session.machine, run.rerun.journal)

    def _unposted_conflicts(self, afterwards: _Run) -> Failure | None:
        journal = unposted_journal(
            self._session, (",", ("call", self._goal), self._asked), afterwards.rerun.journal
        )
        if journal is None:
            return None
        with self._session.working():
            failure = failure_of(self._session.machine, journal)
        return failure if failure.conflicts else None

    def outcome(self) -> WhyNot:
        seconds = 1 + 10 * self._session.inquiry.seconds
        afterwards = self._run(("call", self._goal), self._asked, seconds=seconds)
        if afterwards.is_undecided:
            return replace(self._blank, verdict="undecided")
        if afterwards.rerun.error is not None:
            raise afterwards.rerun.error
        if afterwards.rerun.is_cut_short:
            return self._after_a_stop(afterwards.found)
        if afterwards.found is not None:
            return self._placed(afterwards.found)
        beforehand = self._beforehand(self._early)
        if beforehand.found is not None:
            return self._compared(beforehand.found, ONLY_BEFOREHAND)
        failure = self._unposted_conflicts(afterwards) or _forbidding(
            self._conflicts(beforehand), self._conflicts(afterwards)
        )
        return replace(self._blank, verdict="absent" if failure is None else "forbidden", failure=failure)

    def _after_a_stop(self, found: Answer | None) -> WhyNot:
        """With the goal last, a search may have lost the bound that ended it."""
        # A goal that waits for its lists would keep the search from being folded.
        has_items = any(is_compound(part, ITEM, 3) for part in subterms(self._asked))
        beforehand = self._beforehand(self._early if has_items else self._asked)
        if (sooner := beforehand.found) is not None and (sooner.proven or found is None):
            return self._compared(sooner, TOO_LONG_AFTERWARDS)
        if found is not None:
            return self._compared(found)
        if beforehand.is_undecided or beforehand.rerun.is_cut_short:
            return self._blank
        failure = _forbidding(self._conflicts(beforehand), Failure((), (), True, True))
        return self._blank if failure is None else replace(self._blank, verdict="forbidden", failure=failure)

    def _placed(self, found: Answer) -> WhyNot:
        if not _is_partially_ordered(found):
            return self._compared(found)
        # What beats it may be a third answer, so only the whole set of answers can tell whether any does.
        among = self._run((":", "system", ("best", (":", "user", self._goal))), self._asked)
        if among.found is not None:
            return self._compared(among.found, is_tied=True)
        why = self._compared(found)
        is_open = among.rerun.is_cut_short or among.is_undecided
        return replace(why, verdict="unknown", lost_at=None, contrasts=()) if is_open else why


def _is_for_lack_of_values(error: Error | None) -> bool:
    match None if error is None else error.term:
        case Compound("error", (Compound("undecidable"), _)):
            return WAITING in str(error)
    return False


def _is_partially_ordered(answer: Answer) -> bool:
    notes = answer._origin.notes
    return any(note.hierarchy.trade_offs or note.comparator.is_local for note in notes)


def _forbidding(beforehand: Failure, afterwards: Failure) -> Failure | None:
    """The conflicts that say more than that a derivation has another value, or ended before the goal.

    Required beforehand, the goal may pass its values on unseen, and be missing from the conflict that it
    causes. The same conflict, met afterwards, has it.
    """

    def telling(failure: Failure) -> dict[tuple[Reason, ...], str]:
        pairs = zip(failure.conflicts, failure.alternatives, strict=True)
        return {own: values for own, values in pairs if {r.kind for r in own} != {"asked", "value"}}

    def has_goal(conflict: tuple[Reason, ...]) -> bool:
        return any(reason.kind == "asked" for reason in conflict)

    def sources(conflict: tuple[Reason, ...]) -> frozenset[object]:
        return frozenset((r.text, r.file, r.line) for r in conflict if r.kind not in ("asked", "value"))

    early = telling(beforehand)
    late = {own: values for own, values in telling(afterwards).items() if has_goal(own)}
    lacking = {sources(own) for own in early if not has_goal(own)} & set(map(sources, late))
    chosen = {own: values for own, values in early.items() if sources(own) not in lacking}
    chosen |= {own: values for own, values in late.items() if sources(own) in lacking or not early}
    minimal, complete = (
        beforehand.minimal and afterwards.minimal,
        (beforehand if early else afterwards).complete,
    )
    return Failure(tuple(chosen), tuple(chosen.values()), minimal, complete) if chosen else None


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
    key = attrgetter("text", "file", "line", "name")
    theirs, own = Counter(map(key, other.given_up)), []
    shared = set(other.given_up)
    # Of several instances of one constraint, those that read alike are paired first.
    for soft in sorted(answer.given_up, key=lambda soft: soft not in shared):
        theirs[key(soft)] -= 1
        own += [soft] * (theirs[key(soft)] < 0)
    return tuple(own)


def _compared(blank: WhyNot, answer: Answer, found: Answer, is_tied: bool = False) -> WhyNot:
    why = replace(blank, answer=found, costs=_only_in(found, answer), gains=_only_in(answer, found))
    if (found.text, found.given_up) == (answer.text, answer.given_up):
        return replace(why, verdict="same")
    if is_tied:
        return replace(why, verdict="tied")
    levels = list(answer.score)
    difference = _difference(found, answer, False) or _difference(found, answer, True)
    if BY_NAME[answer.score.comparator].is_local:
        strongest = min((soft.level for soft in why.costs), key=levels.index, default=None)
        difference = (strongest, True) if strongest else difference or ("distances", True)
    if difference is None and not _is_partially_ordered(found):
        return replace(why, verdict="tied")
    lost_at, is_worse = difference or (lost_on_trade_offs(found, answer), True)
    if not is_worse:
        return replace(why, verdict="better")
    own, theirs = found._origin, answer._origin
    differing = contrasts(own.machine, lost_at, own.notes, theirs.notes)
    return replace(why, verdict="worse", lost_at=lost_at, contrasts=differing)
