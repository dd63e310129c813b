"""library(aggregate): what a template such as ``max(X, Witness)`` makes of its instances."""

from __future__ import annotations

from hclp.engine.arithmetic import RELATIONS, Functions, evaluate, functions_of
from hclp.engine.builtins import control, deterministic
from hclp.engine.codegen import Frame
from hclp.engine.control import call_goal
from hclp.engine.copying import copy
from hclp.engine.errors import PrologError, domain_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.order import compare
from hclp.engine.terms import Term, deref, indicator_of, is_callable, is_compound, is_number, make_list
from hclp.library.arguments import wrong
from hclp.library.collections.list_access import combined
from hclp.library.collections.lists import sorted_terms

_OPERATIONS = (
    ("count", 0),
    ("sum", 1),
    ("bag", 1),
    ("set", 1),
    ("max", 1),
    ("min", 1),
    ("max", 2),
    ("min", 2),
)


def _is_operation(term: Term) -> bool:
    return is_callable(term) and indicator_of(term) in _OPERATIONS


@deterministic("$aggregate_template")
def check_template(machine: Machine, template: Term) -> bool:
    template = deref(template)
    parts = template[1:] if type(template) is tuple and not _is_operation(template) else (template,)
    for part in map(deref, parts):
        if not _is_operation(part):
            raise (domain_error if is_callable(part) else wrong)("aggregate_template", part)
    return True


def _measure(term: Term, functions: Functions) -> Term:
    """What max and min compare: an expression's value, or else the term itself."""
    try:
        return evaluate(term, functions)
    except PrologError as raised:
        if not is_compound(raised.term[1], "type_error", 2):
            raise
        return copy(term)


def _beats(name: str, challenger: Term, holder: Term) -> bool:
    if is_number(challenger) and is_number(holder):
        return RELATIONS[">" if name == "max" else "<"](challenger, holder)
    return compare(challenger, holder) == (1 if name == "max" else -1)


def _extreme(name: str, holder: Term, term: Term, functions: Functions) -> Term:
    """The greater or lesser of `term` and `holder`, which is None at first."""
    challenger = _measure(term, functions)
    if is_number(challenger) and is_number(holder):
        return functions[name, 2](holder, challenger)
    return challenger if holder is None or _beats(name, challenger, holder) else holder


def _summary(machine: Machine, operation: Term, instances: list[Term]) -> Term:
    """None for the extreme of nothing."""
    if operation == "count":
        return len(instances)
    name, functions = operation[0], functions_of(machine)
    terms = [deref(instance[1]) for instance in instances]
    if name == "sum":
        return combined(machine, "+", 0, terms)
    if name in ("bag", "set"):
        return make_list(terms if name == "bag" else sorted_terms(terms, unique=True))
    best = None
    for term, instance in zip(terms, instances, strict=True):
        if len(operation) == 2:
            best = _extreme(name, best, term, functions)
        else:
            value = _measure(term, functions)
            best = (name, value, instance[2]) if best is None or _beats(name, value, best[1]) else best
    return best


@deterministic("$aggregate_instances")
def aggregate_instances(machine: Machine, template: Term, instances: Term, result: Term) -> bool:
    template, found = deref(template), proper_list(instances)
    if _is_operation(template):
        summary = _summary(machine, template, found)
        return summary is not None and machine.unify(result, summary)
    summaries = [
        _summary(machine, deref(template[column]), [deref(instance[column]) for instance in found])
        for column in range(1, len(template))
    ]
    return None not in summaries and machine.unify(result, (template[0], *summaries))


@control("$aggregate_running", goals=(2,))
def aggregate_running(
    machine: Machine, name: Term, term: Term, goal: Term, result: Term, continuation: Frame
) -> Frame:
    """The sum, max or min of `term` over the solutions of `goal`, in constant memory."""
    name, functions, recorded = deref(name), functions_of(machine), machine.recorded
    add = functions["+", 2]
    running: Term = 0 if name == "sum" else None

    def solved(_: Frame) -> Frame:
        nonlocal running
        machine.note_undoing(recorded, "aggregate_all/3")
        if name == "sum":
            running = add(running, evaluate(term, functions))
        else:
            running = _extreme(name, running, term, functions)
        return machine.fail()

    def finish(_: Frame) -> Frame:
        return continuation if running is not None and machine.unify(result, running) else machine.fail()

    machine.choices.append((len(machine.trail), (finish, continuation)))
    return call_goal(machine, goal, (solved, continuation))
