"""arithmetic_function/1. As in SWI-Prolog, a use of the function becomes a call as its clause is loaded."""

from __future__ import annotations

from hclp.engine.arithmetic import RELATIONS, functions_of
from hclp.engine.builtins import COMPUTED_GOALS, control, deterministic
from hclp.engine.codegen import Frame
from hclp.engine.control import call_goal
from hclp.engine.copying import resolve
from hclp.engine.errors import permission_error
from hclp.engine.machine import Machine
from hclp.engine.modules import Module
from hclp.engine.terms import Term, arguments_of, conjunction, indicator_of, is_callable, new_var
from hclp.library.arguments import indicator


@deterministic("arithmetic_function", effect=True, scoped=(0,))
def arithmetic_function(machine: Machine, term: Term) -> bool:
    module, plain = machine.database.stripped(term)
    if indicator(plain) in functions_of(machine):
        raise permission_error("redefine", "function", plain)
    module.functions |= {indicator(plain)}
    return True


def has_functions(module: Module) -> bool:
    return any(place.functions for place in (module, *module.parents))


def with_functions_called(machine: Machine, module: Module, goal: Term) -> Term:
    """An arithmetic goal, after calls that compute its declared functions. None if it has none."""
    if len(goal) != 3 or not (goal[0] == "is" or goal[0] in RELATIONS):
        return None
    calls: list[Term] = []
    left, right = resolve(goal)[1:]
    left = left if goal[0] == "is" else _plain(machine, module, left, calls)
    right = _plain(machine, module, right, calls)
    return conjunction([*calls, (goal[0], left, right)]) if calls else None


def _plain(machine: Machine, module: Module, term: Term, calls: list[Term]) -> Term:
    """`term` with a variable for each declared function. `calls` gains the goals that bind those."""
    if not is_callable(term):
        return term
    key, evaluable = indicator_of(term), functions_of(machine)
    owner = next((place for place in (module, *module.parents) if key in place.functions), None)
    if owner is None and (key not in evaluable or not key[1]):
        return term
    arguments = [_plain(machine, module, each, calls) for each in arguments_of(term)]
    if owner is None:
        return (term[0], *arguments)
    for position, argument in enumerate(arguments):
        if is_callable(argument) and indicator_of(argument) in evaluable:
            arguments[position] = new_var()
            calls.append(("is", arguments[position], argument))
    call = (key[0], *arguments, new_var())
    calls.append(call if owner is module else (":", owner.name, call))
    return call[-1]


@control("arithmetic_expression_value", goals=COMPUTED_GOALS, scoped=(0,))
def expression_value(machine: Machine, expression: Term, value: Term, continuation: Frame) -> Frame:
    module, plain = machine.database.stripped(expression)
    goal = ("is", value, plain)
    return call_goal(
        machine, (":", module.name, with_functions_called(machine, module, goal) or goal), continuation
    )
