"""best/1,2 and the declarations that govern it."""

from __future__ import annotations

from collections.abc import Sequence

from hclp.engine.builtins import control, deterministic
from hclp.engine.codegen import Frame
from hclp.engine.control import call_goal, call_later
from hclp.engine.errors import domain_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.terms import NIL, Place, Term, is_compound, make_list, variables
from hclp.hierarchy.best import BestSearch, Searches
from hclp.library.arguments import atom
from hclp.library.environment import Environment
from hclp.model.options import Options
from hclp.stores.suspensions import newest_first
from hclp.syntax.operators import REQUIRED

_SOUND_HARD = ("requir", "hard", "must", "mandator", "compulsor", "obligator", "essential", "necessar")


class LoadOptions:
    """Those that were given with the load under way. They are to its directives as a query's are to it."""

    def __init__(self, machine: Machine) -> None:
        self.options = Options()


def _search(
    machine: Machine, goal: Term, template: Term, options: Options, continuation: Frame
) -> BestSearch:
    environment = machine.shared(Environment)
    for weaker in (machine.local(Searches), machine.shared(LoadOptions), environment):
        options = options.over(weaker.options)
    return BestSearch(machine, goal, template, options, environment.operators, continuation)


@control("best", goals=(0,))
def best(machine: Machine, goal: Term, continuation: Frame) -> Frame:
    return best_with_options(machine, goal, NIL, continuation)


@control("best", goals=(0,))
def best_with_options(machine: Machine, goal: Term, chosen: Term, continuation: Frame) -> Frame:
    options = Options()
    for option in reversed(proper_list(chosen)):
        if is_compound(option, "score", 1):
            scoring = ("$score", [machine.local(Searches).notes], option[1])
            continuation = (call_later, machine, scoring, continuation)
        else:
            options = options.with_option(option)
    return _search(machine, goal, ("values", *variables(goal)), options, continuation).start()


@deterministic("$score")
def _score(machine: Machine, before: list[Term], score: Term) -> bool:
    """That of the answer which has added to the notes."""
    from hclp.hierarchy.scores import scoring, shown_totals, total_of

    levels = machine.shared(Environment).operators.levels
    totals: Sequence[Term] = [0] * len(levels)
    if scored := scoring(list(newest_first(machine.local(Searches).notes, before[0]))[::-1]):
        levels, totals = (
            scored[-1].hierarchy.levels,
            shown_totals(scored[-1].comparator.name, total_of(scored)),
        )
    return machine.unify(score, make_list(("-", *pair) for pair in zip(levels, totals, strict=True)))


@control("$query", goals=(0,))
def query(machine: Machine, goal: Term, template: Term, continuation: Frame) -> Frame:
    """A query's implicit best/1, in which only the variables that are shown tell answers apart."""
    searches = machine.local(Searches)
    searches.query = _search(machine, goal, template, searches.options, continuation)
    return searches.query.start()


@control("$either")
def either(machine: Machine, disjunction: Term, place: list[Place | None], continuation: Frame) -> Frame:
    """A required disjunction."""
    from hclp.stores.posting import by_cases

    search = machine.local(Searches).current
    instead = None if search is None else search.instead_of_splitting(disjunction, place[0], continuation)
    return instead or call_goal(machine, by_cases(disjunction, False), continuation)


@control("$unseen")
def unseen(machine: Machine, continuation: Frame) -> Frame:
    if (search := machine.local(Searches).current) is not None:
        search.either_or.check(continuation)
    return continuation


@deterministic("comparator", effect=True)
def comparator(machine: Machine, name: Term) -> bool:
    environment = machine.shared(Environment)
    environment.options = environment.options.with_option(("comparator", name))
    return True


@deterministic("levels", effect=True)
def levels(machine: Machine, names: Term) -> bool:
    given = list(map(atom, proper_list(names)))
    soft = given[1:] if given[:1] == [REQUIRED] else given
    if REQUIRED in soft or "weight" in soft or len(set(soft)) < len(soft):
        raise domain_error("levels", names)
    environment = machine.shared(Environment)
    if given and given[0] != REQUIRED and given[0].lower().startswith(_SOUND_HARD):
        warning = ("soft_first_level", given[0], make_list([REQUIRED, *given]))
        environment.loading[-1].warn(warning) if environment.loading else machine.warn(warning)
    environment.operators.levels = tuple(soft)
    machine.database.relink()
    return True
