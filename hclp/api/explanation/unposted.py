"""A derivation's record with the variables that propagation had taken out of it.

Once ``Shift #= off`` has bound a variable, a later wish about it is written down as ``off #= early``, and
the constraint to blame is lost. So the rules run once more, with nothing posted but the first domains. That
record is used if the real one is an instance of it.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress

from hclp.api.explanation.journal import Entry, Evidence, Journal
from hclp.api.explanation.session import Session
from hclp.api.question import Question
from hclp.engine.errors import PrologError, Stopped
from hclp.engine.machine import Machine, Proof
from hclp.engine.order import identical
from hclp.engine.terms import Term, variables
from hclp.hierarchy.hierarchy import Hierarchy
from hclp.hierarchy.recording import closed_hierarchy
from hclp.library.terms.comparison import subsumes_term
from hclp.stores.finite.vocabulary import is_finite_constraint
from hclp.stores.trials import trial

_SECONDS = 0.5


def with_fullest_record(session: Session, hierarchy: Hierarchy) -> Hierarchy:
    """The hierarchy itself, or that of the same derivation with evidence that tells more.

    An answer that is not proven has none, since its search cannot be repeated. Its derivation can.
    """
    if hierarchy.number != 1 or hierarchy.notes or session.has_effects or session.has_changed:
        return hierarchy
    if hierarchy.evidence is None:
        again = _first_hierarchy(session, hierarchy, posts=True)
        if again is None or _key(again) != _key(hierarchy):
            return hierarchy
        hierarchy = again
    if _may_tell_more(session, hierarchy.evidence) and (
        found := _first_hierarchy(session, hierarchy, posts=False)
    ):
        with session.working():
            return found if _is_instance(session.machine, hierarchy.evidence, found.evidence) else hierarchy
    return hierarchy


def _first_hierarchy(session: Session, like: Hierarchy, *, posts: bool) -> Hierarchy | None:
    """None unless it has the same labels."""
    with _running(session, session.inquiry.question.goal, posts=posts) as (proof, question, _):
        if proof.advance() and (
            found := closed_hierarchy(session.machine, 1, like.levels, question.template)
        ):
            return found if [own.label for own in found.soft] == [own.label for own in like.soft] else None
    return None


def _key(hierarchy: Hierarchy) -> Hashable:
    required = hierarchy.required
    return required._replace(term=("", required.term, *(own.constraint for own in hierarchy.soft))).key()


def unposted_journal(session: Session, goal: Term, real: Journal) -> Journal | None:
    """The same for a goal that fails, in its only derivation."""
    if len(real.dead_ends) != 1 or real.left_out or not _may_tell_more(session, real.dead_ends[0]):
        return None
    with _running(session, (",", goal, "fail"), posts=False) as (proof, _, journal):
        proof.advance()
        if len(journal.dead_ends) == 1 and _is_instance(session.machine, *real.dead_ends, *journal.dead_ends):
            return journal
    return None


def _may_tell_more(session: Session, real: Evidence) -> bool:
    constraints, bindings = _parts(real)
    has_lost_variables = bool(bindings) and any(map(is_finite_constraint, constraints[1:]))
    return has_lost_variables and not session.has_effects and not session.has_changed


@contextmanager
def _running(session: Session, goal: Term, *, posts: bool) -> Iterator[tuple[Proof, Question, Journal]]:
    """An error ends the block, since the rules may need the values that are now missing."""
    machine, question = session.machine, session.inquiry.question._replace(goal=goal).fresh()
    with session.working(), suppress(PrologError, Stopped):
        machine.task.journal = journal = Journal(machine, question.variables, ranks_all=False, posts=posts)
        with machine.task.limits.at_most(_SECONDS + session.inquiry.seconds):
            goal = machine.runnable(question.goal)
            yield Proof(machine, ("call", goal)), question, journal


def _parts(evidence: Evidence) -> tuple[Term, list[Term]]:
    """Its constraints as one term, and its bindings."""
    entries: list[Entry] = []
    entry = evidence.newest
    while entry is not None:
        entries.append(entry)
        entry = entry.older
    stated = (part for own in entries if own.kind != "value" for part in own.parts)
    return ("", *stated, *evidence.soft), [own.parts[0] for own in entries if own.kind == "value"]


def _is_instance(machine: Machine, real: Evidence, general: Evidence) -> bool:
    (constraints, bindings), (own, own_bindings) = _parts(real), _parts(general)
    if len(variables(constraints)) != len(variables(own)):
        return False
    with trial(machine):
        return (
            all(machine.unify(*each[1:]) for each in bindings)
            and subsumes_term(machine, own, constraints)
            and machine.unify(own, constraints)
            and all(identical(*each[1:]) for each in own_bindings)
        )
