"""What comes second to a query that has only one derivation: the next best values of its finite domains."""

from __future__ import annotations

from hclp.api.answer import Answer
from hclp.api.explanation.losses import contrasts, first_difference, lost_on_trade_offs
from hclp.api.explanation.session import Session
from hclp.api.explanation.switched import MANY_DOMAINS
from hclp.api.reasons import RunnerUp
from hclp.engine.builtins import deterministic
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, deref, variables
from hclp.preferences.activity import all_of, has_value
from hclp.stores.posting import post

# Nobody asked for these further runs, so they are kept short.
_SECONDS = 1.0
_MOST_EXCLUDED = 100


@deterministic("$unlike")
def _unlike(machine: Machine, template: Term, answers: Term) -> bool:
    for values in deref(answers)[1:]:
        bindings = machine.unifier(template, values)
        if bindings is not None and not post(
            machine, ("#\\", all_of([has_value(*pair) for pair in bindings]))
        ):
            return False
    return True


def next_values(session: Session, answer: Answer) -> RunnerUp | None:
    """The best valuation that is not an answer. None unless a few finite domains are all that is open."""
    notes = answer._origin.notes
    if not notes or notes[-1].is_inner or notes[-1].comparator.is_local:
        return None
    note = notes[-1]
    required = note.hierarchy.required
    finite = variables(("", *(waiting.goal for waiting in required.waiting if waiting.kind.needs_search)))
    shown = set(variables(required.term))
    if not shown or not shown.issubset(finite) or note.by_planner_alone or len(finite) >= MANY_DOMAINS:
        return None
    if not session.inquiry.next_best:
        session.inquiry.next_best.append(_best_of_the_rest(session))
    [second] = session.inquiry.next_best
    if second is None:
        return None
    own = second._origin.notes[-1]
    difference = first_difference(note.hierarchy.levels, (own.score, own.key), (note.score, note.key))
    if difference is None and not note.hierarchy.trade_offs:
        return None
    lost_at = lost_on_trade_offs(second, answer) if difference is None else difference[0]
    with session.working():
        contrast = contrasts(session.machine, lost_at, [own], [note])
    return RunnerUp(
        second.text, second.score, answer.score, lost_at, contrast, second.given_up, None, second.proven
    )


def _best_of_the_rest(session: Session) -> Answer | None:
    question, seconds = session.inquiry.question, _SECONDS + 2 * session.inquiry.seconds
    every, found = session.rerun(question, seconds), list[Term]()
    while len(found) <= _MOST_EXCLUDED and (each := session.next_of(every)) is not None:
        found.append(("values", *each._terms.values()))
    if every.is_cut_short or len(found) > _MOST_EXCLUDED:
        return None
    goal = (",", ("call", question.goal), ("$unlike", question.template, ("", *found)))
    return session.next_of(session.rerun(question._replace(goal=goal), seconds))
