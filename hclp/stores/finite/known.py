"""Compiled code for ``#=`` and its family where they do the work of ``is``: on integers that are known."""

from __future__ import annotations

from hclp.engine.codegen import Code
from hclp.engine.inline import Inliner, Path
from hclp.engine.machine import Machine
from hclp.engine.shortcuts import SHORTCUTS, Case
from hclp.engine.terms import Term, Var, subterms, variables
from hclp.stores.finite.functions import FUNCTIONS
from hclp.stores.finite.vocabulary import TOTAL_FUNCTIONS
from hclp.stores.suspensions import Suspensions

_RELATIONS = {"#=": "==", "#\\=": "!=", "#<": "<", "#=<": "<=", "#>": ">", "#>=": ">="}
# These have a value unless the divisor is 0.
_DIVISIONS = ("//", "div", "mod", "rem")
_LARGEST = 40


def _may_skip_store(machine: Machine, target: Term = None) -> bool:
    """Whether nothing is listening for constraints but the count of statements, which is then told.

    A watch cares only for variables from outside the clause, as the `target` of an equation may be.
    """
    task = machine.task
    if task.journal is not None or (task.watch is not None and type(target) is Var):
        return False
    suspensions = task.services.get(Suspensions)
    if suspensions is not None and (suspensions.probe is not None or suspensions.is_weakened):
        return False
    if task.on_statement is not None:
        task.on_statement()
    return True


def _is_plain(term: Term) -> bool:
    if type(term) is not tuple:
        return type(term) is int or type(term) is Var
    if len(term) == 3 and term[0] in _DIVISIONS:
        return type(term[2]) is Var or (type(term[2]) is int and term[2] != 0)
    return (term[0], len(term) - 1) in TOTAL_FUNCTIONS


def _relation(inliner: Inliner, code: Code, path: Path, goal: Term) -> Case | None:
    name, left, right = goal
    parts = [part for side in (left, right) for part in subterms(side)]
    if len(parts) > _LARGEST or not all(map(_is_plain, parts)):
        return None
    if name == "#=" and type(right) is Var and (type(left) is not Var or not path.has_met(right)):
        left, right = right, left
    is_assignment = name == "#=" and type(left) is Var
    inputs = variables(right if is_assignment else ("", left, right))
    if not all(map(path.has_met, inputs)):
        return None
    names = {variable: inliner.value(code, path, variable) for variable in inputs}
    conditions = [f"type({own}) is int" for own in names.values()]
    divisors = (part[2] for part in parts if type(part) is tuple and part[0] in _DIVISIONS)
    conditions += [names[divisor] for divisor in divisors if type(divisor) is Var]
    target = None
    if is_assignment and path.has_met(left):
        target = inliner.value(code, path, left)
        conditions.append(f"(type({target}) is Var or type({target}) is int)")
    condition = " and ".join([*conditions, f"{inliner.unit.constant(_may_skip_store)}(machine, {target})"])

    def written(term: Term) -> str:
        if type(term) is not tuple:
            return names[term] if type(term) is Var else inliner.unit.constant(term)
        # A product of two unknowns goes to the function, which refuses what would be too large to hold.
        if len(term) == 3 and (term[0] in ("+", "-") or (term[0] == "*" and int in map(type, term))):
            sign = "+" if term[0] == "+" else "-" if term[0] == "-" else "*"
            return f"({written(term[1])} {sign} {written(term[2])})"
        return (
            f"{inliner.unit.constant(FUNCTIONS[term[0], len(term) - 1])}({', '.join(map(written, term[1:]))})"
        )

    if is_assignment:
        return Case(condition, ((left, written(right)),))
    return Case(condition, test=f"{written(left)} {_RELATIONS[name]} {written(right)}")


SHORTCUTS.update(dict.fromkeys(((name, 2) for name in _RELATIONS), _relation))
