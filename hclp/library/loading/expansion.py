"""From a term that was read to the clauses that it stands for.

The program's term_expansion/2 comes first, then grammar rules and ``=>`` rules, then goal_expansion/2
and the functions that it has declared.
"""

from __future__ import annotations

from hclp.engine.builtins import COMPUTED_GOALS, deterministic
from hclp.engine.copying import resolve
from hclp.engine.errors import resource_error
from hclp.engine.lists import one_or_list
from hclp.engine.machine import Machine, Proof, Task
from hclp.engine.modules import Module
from hclp.engine.order import identical
from hclp.engine.terms import (
    Indicator,
    Label,
    Term,
    Var,
    conjunction,
    deref,
    indicator_of,
    is_callable,
    is_compound,
    is_ground,
    make_list,
    most_general,
    new_var,
    operands,
)
from hclp.library.loading.functions import has_functions, with_functions_called
from hclp.syntax.grammar_rules import translate_rule

_MOST_EXPANSIONS = 1000


def _hooks(machine: Machine, module: Module, name: str) -> list[Module]:
    return [place for place in dict.fromkeys((module, machine.database.user)) if place.own((name, 2))]


def has_hooks(machine: Machine, module: Module) -> bool:
    return bool(_hooks(machine, module, "term_expansion")) or _expands_goals(machine, module)


def _expands_goals(machine: Machine, module: Module) -> bool:
    return bool(_hooks(machine, module, "goal_expansion")) or has_functions(module)


def expanded(machine: Machine, module: Module, term: Term) -> list[Term]:
    """The clauses and directives for a term of a file. One from a ``=>`` rule comes as ``=>(Clause)``."""
    if not has_hooks(machine, module):
        return [_translated(term)]
    outer = machine.switch(Task(limits=machine.task.limits))
    try:
        return list(map(resolve, _expanded(machine, module, term)))
    finally:
        machine.switch(outer)


def _expanded(machine: Machine, module: Module, term: Term) -> list[Term]:
    terms = [term]
    for place in _hooks(machine, module, "term_expansion"):
        terms = [
            each for old in terms for each in one_or_list(_ask(machine, place, "term_expansion", old) or old)
        ]
    return [_with_expanded_goals(machine, module, _translated(resolve(each))) for each in terms]


def _ask(machine: Machine, module: Module, hook: str, term: Term) -> Term:
    """What a hook makes of `term`, or None."""
    result = new_var()
    proof = Proof(machine, (":", module.name, (hook, term, result)))
    if not proof.advance():
        return None
    proof.commit()
    return resolve(result)


def _translated(term: Term) -> Term:
    if is_compound(term, "-->", 2):
        return translate_rule(term[1], term[2])
    return ("=>", _matching_rule(term[1], term[2])) if is_compound(term, "=>", 2) else term


def _matching_rule(head: Term, body: Term) -> Term:
    """``Head, Guard => Body`` commits if the call is an instance of Head and Guard holds."""
    head, *guard = operands(head, ",")
    if type(head) is not tuple:
        return (":-", head, conjunction([*guard, "!", body]))
    if is_compound(head, ":", 2):
        _, own, body = _matching_rule(conjunction([head[2], *guard]), body)
        return (":-", (":", head[1], own), body)
    met: set[Var] = set()
    tests: list[Term] = []

    def general(pattern: Term) -> tuple[Term, list[tuple[Var, Term]]]:
        """A compound with distinct new variables for arguments, and what each of them has yet to match."""
        built, rest = [pattern[0]], []
        for part in map(deref, pattern[1:]):
            is_new = type(part) is Var and part not in met
            built.append(part if is_new else new_var())
            met.add(built[-1])
            rest += [] if is_new else [(built[-1], part)]
        return tuple(built), rest

    call, unmatched = general(head)
    while unmatched:
        variable, pattern = unmatched.pop(0)
        if type(pattern) is not tuple or is_ground(pattern):
            tests.append(("==", variable, pattern))
        else:
            shape, rest = general(pattern)
            tests += (("nonvar", variable), ("=", variable, shape))
            unmatched += rest
    return (":-", call, conjunction([*tests, *guard, "!", body]))


def no_matching_rule(indicator: Indicator) -> Term:
    """The last clause of a predicate made of ``=>`` rules."""
    call = most_general(indicator)
    return (":-", call, ("throw", ("error", ("existence_error", "matching_rule", call), new_var())))


def _with_expanded_goals(machine: Machine, module: Module, term: Term) -> Term:
    if is_compound(term, "=>", 1):
        return ("=>", _with_expanded_goals(machine, module, term[1]))
    if (is_compound(term, ":-", 2) or is_compound(term, ":-", 1)) and _expands_goals(machine, module):
        return (*term[:-1], _expanded_goal(machine, module, term[-1]))
    return term


def _expanded_goal(machine: Machine, module: Module, goal: Term) -> Term:
    goal = deref(goal)
    if is_compound(goal, ",", 2):
        return conjunction([_expanded_goal(machine, module, part) for part in operands(goal, ",")])
    for _ in range(_MOST_EXPANSIONS):
        if not is_callable(goal):
            return goal
        answers = (
            _ask(machine, place, "goal_expansion", goal)
            for place in _hooks(machine, module, "goal_expansion")
        )
        changed = next((answer for answer in answers if answer is not None), goal)
        if identical(changed, goal):
            break
        goal = changed
    else:
        raise resource_error("goal_expansion")
    if type(goal) is not tuple or type(goal[0]) is Label:
        return goal
    if (called := with_functions_called(machine, module, goal)) is not None:
        return called
    meta = machine.database.resolve(indicator_of(goal), module).meta
    parts = enumerate(goal[1:])
    return (
        goal[0],
        *(_expanded_goal(machine, module, p) if meta.get(at) in (0, "^") else p for at, p in parts),
    )


@deterministic("expand_term", goals=COMPUTED_GOALS, effect=True)
def expand_term(machine: Machine, term: Term, result: Term) -> bool:
    found = [
        each[1] if is_compound(each, "=>", 1) else each
        for each in _expanded(machine, machine.database.user, deref(term))
    ]
    return machine.unify(result, found[0] if len(found) == 1 else make_list(found))


@deterministic("expand_goal", goals=COMPUTED_GOALS, effect=True)
def expand_goal(machine: Machine, goal: Term, result: Term) -> bool:
    return machine.unify(result, _expanded_goal(machine, machine.database.user, goal))
