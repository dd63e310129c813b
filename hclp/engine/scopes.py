"""How an argument that names predicates keeps its meaning when it leaves its module.

A goal with no ``Module:`` before it is the user module's. So a module qualifies the goals that it
passes on, and the user module need not when it calls the library. The library cannot tell its own
goals from its caller's once it runs, so it qualifies its own when it is compiled.
"""

from __future__ import annotations

from hclp.engine.copying import resolve
from hclp.engine.database import Database
from hclp.engine.meta_arguments import CONSTRAINT, LABELLED_GOAL
from hclp.engine.modules import SYSTEM, USER, Module, Predicate
from hclp.engine.terms import Label, Term, chained, deref, indicator_of, is_callable, is_compound, operands


def needs_scope(caller: Module, predicate: Predicate) -> bool:
    """Whether a call from `caller` has to qualify arguments as it runs."""
    if not predicate.meta or caller.name == SYSTEM:
        return False
    return caller.name != USER or not predicate.in_library


def scoped(database: Database, caller: Module, kind: Term, argument: Term) -> Term:
    argument = deref(argument)
    if kind == CONSTRAINT:
        return _scoped_constraint(database, caller, resolve(argument))
    if kind == LABELLED_GOAL:
        label: Label = argument[0]
        if not label.prefix:
            meaning = database.resolve(indicator_of(argument), database.system)
            return (label, *scoped_arguments(database, caller, meaning, argument[1:]))
        at = 3 if label == "soft" and len(argument) == 4 else 1
        return (*argument[:at], scoped(database, caller, CONSTRAINT, argument[at]), *argument[at + 1 :])
    return argument if is_compound(argument, ":", 2) else (":", caller.name, argument)


def scoped_arguments(
    database: Database, caller: Module, predicate: Predicate, arguments: tuple[Term, ...]
) -> tuple[Term, ...]:
    if not needs_scope(caller, predicate):
        return arguments
    meta = predicate.meta
    return tuple(
        scoped(database, caller, meta[position], argument) if position in meta else argument
        for position, argument in enumerate(arguments)
    )


def _scoped_constraint(database: Database, caller: Module, constraint: Term) -> Term:
    if is_compound(constraint, ",", 2) or is_compound(constraint, ";", 2):
        parts = operands(constraint, constraint[0])
        if not any(is_compound(part, "->", 2) or is_compound(part, "*->", 2) for part in parts):
            return chained(constraint[0], (_scoped_constraint(database, caller, part) for part in parts))
    if is_compound(constraint, "by_distance", 1) and database.resolve(("by_distance", 1), caller).in_library:
        return (constraint[0], _scoped_constraint(database, caller, constraint[1]))
    if not is_callable(constraint) or indicator_of(constraint) in database.methods:
        return constraint
    return constraint if _has_no_goal(database, caller, constraint) else (":", caller.name, constraint)


def _has_no_goal(database: Database, caller: Module, constraint: Term) -> bool:
    """Whether it calls only the library, and passes nothing on."""
    if any(is_compound(constraint, *each) for each in ((",", 2), (";", 2), ("->", 2), ("\\+", 1))):
        return all(_has_no_goal(database, caller, part) for part in constraint[1:])
    predicate = database.resolve(indicator_of(constraint), caller) if is_callable(constraint) else None
    return predicate is not None and predicate.in_library and not predicate.meta


def library_arguments(database: Database, goal: Term) -> Term:
    """A goal of a library clause, with the library's own goals qualified in its arguments."""
    if type(goal) is not tuple or type(goal[0]) is Label:
        return goal
    meta = database.resolve(indicator_of(goal), database.system).meta
    if not meta:
        return goal
    return (goal[0], *(_library_goal(database, part, meta.get(at)) for at, part in enumerate(goal[1:])))


def _library_goal(database: Database, goal: Term, kind: Term) -> Term:
    extra = 0 if kind == "^" else 2 if kind == "//" else kind
    if type(extra) is not int or not is_callable(goal) or is_compound(goal, ":", 2):
        return goal
    name, arity = indicator_of(goal)
    predicate = database.resolve((name, arity + extra), database.system)
    goal = goal if extra else library_arguments(database, goal)
    is_fixed = predicate.builtin is not None and (predicate.builtin.iso or name in ("^", "*->"))
    return (":", SYSTEM, goal) if predicate.defined and not is_fixed else goal
