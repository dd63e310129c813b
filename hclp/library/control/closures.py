"""Goals made from other terms: lambdas (library(yall)) and grammar bodies."""

from __future__ import annotations

from hclp.engine.bodies import callable_term, unqualified
from hclp.engine.builtins import COMPUTED_GOALS, control, deterministic
from hclp.engine.cells import renamed_around_cells
from hclp.engine.codegen import Frame
from hclp.engine.control import call_goal, call_later, extended
from hclp.engine.cycles import is_cyclic
from hclp.engine.errors import domain_error, instantiation_error, type_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.terms import CONS, NIL, Label, String, Term, at_path, deref, is_compound, new_var, variables
from hclp.hierarchy.suspicions import Suspicions
from hclp.library.arguments import is_unbound
from hclp.library.environment import Environment
from hclp.stores.snapshots import Snapshot, snapshot
from hclp.stores.suspensions import has_been_stored
from hclp.syntax.grammar_rules import translate_body, translate_rule
from hclp.syntax.operators import REQUIRED


@control(">>", *range(2, 10), goals=COMPUTED_GOALS, scoped=(1,))
def apply_lambda(machine: Machine, parameters: Term, body: Term, *rest: Term) -> Frame:
    """``Free/Parameters>>Body``: every variable but those in Free is new for each call."""
    *arguments, continuation = rest
    parameters, free = deref(parameters), NIL
    written = (">>", parameters, body)
    if is_compound(parameters, "/", 2):
        _, free, parameters = parameters
    copied = snapshot(("", parameters, body), shared=() if free is NIL else variables(free))
    if (
        type(written[1]) is tuple
        and type(mark := written[1][0]) is Label
        and mark.scope
        and mark.scope.shared
    ):
        _check_copies(machine, mark, written, free)
    if machine.makes_cells and not (copied.linear or copied.waiting or is_cyclic(body)):
        own = set(variables(("", parameters, body))) - set(variables(free))
        copied = Snapshot(renamed_around_cells(("", parameters, body), {each: new_var() for each in own}))
    _, parameters, body = copied.term
    formal = proper_list(parameters)
    if len(formal) > len(arguments):
        raise domain_error("lambda_parameters", (">>", parameters, body))
    is_imposed = not (copied.linear or copied.waiting) or copied.impose(machine)
    if not (is_imposed and all(map(machine.unify, arguments, formal))):
        return machine.fail()
    extra = tuple(arguments[len(formal) :])
    goal = extended(body, extra) if extra else body
    return (
        (call_later, machine, goal, continuation)
        if machine.pending
        else call_goal(machine, goal, continuation)
    )


def _check_copies(machine: Machine, mark: Label, written: Term, free: Term) -> None:
    """Of the variables that the clause has outside the lambda too."""
    assert mark.scope is not None
    if (suspicions := machine.local(Suspicions)).is_settled(id(mark)):
        return
    is_stating = mark.scope.has_constraints or (
        machine.shared(Environment).operators.has_labels and _reaches_labels(machine, written[2])
    )
    kept = set(variables(free))
    names = [
        name
        for name, path in mark.scope.shared.items()
        if any(
            v not in kept and (is_stating or has_been_stored(v)) for v in variables(at_path(written, path))
        )
    ]
    listed = String(names[0] if len(names) == 1 else f"[{', '.join(names)}]")
    warning = ("lambda_copies", String(" and ".join(names)), listed) if names else None
    suspicions.note(id(mark), lambda: warning, mark.place)


def _reaches_labels(machine: Machine, body: Term) -> bool:
    from hclp.goals.reach import Reaches

    levels = machine.shared(Environment).operators.levels
    return machine.shared(Reaches).of(body).mentions([REQUIRED, *levels])


@control("apply", goals=COMPUTED_GOALS, scoped=(0,))
def apply(machine: Machine, closure: Term, arguments: Term, continuation: Frame) -> Frame:
    extra = tuple(proper_list(arguments))
    return call_goal(machine, extended(closure, extra) if extra else closure, continuation)


@control("phrase", goals=COMPUTED_GOALS, scoped=(0,))
def phrase(machine: Machine, body: Term, tokens: Term, continuation: Frame) -> Frame:
    return phrase_with_rest(machine, body, tokens, NIL, continuation)


@control("phrase", goals=COMPUTED_GOALS, scoped=(0,))
def phrase_with_rest(machine: Machine, body: Term, tokens: Term, rest: Term, continuation: Frame) -> Frame:
    if is_unbound(unqualified(body)):
        raise instantiation_error()
    for sequence in map(deref, (tokens, rest)):
        if not (is_unbound(sequence) or sequence == NIL or is_compound(sequence, CONS, 2)):
            raise type_error("list", sequence)
    return call_dcg(machine, body, tokens, rest, continuation)


@control("call_dcg", goals=COMPUTED_GOALS, scoped=(0,))
def call_dcg(machine: Machine, body: Term, tokens: Term, rest: Term, continuation: Frame) -> Frame:
    module, body = machine.database.stripped(body)
    goal = translate_body(body if type(body) is String else callable_term(body), tokens, rest)
    return call_goal(machine, (":", module.name, goal), continuation)


@deterministic("dcg_translate_rule")
def dcg_translate_rule(machine: Machine, rule: Term, clause: Term) -> bool:
    rule = deref(rule)
    return is_compound(rule, "-->", 2) and machine.unify(clause, translate_rule(rule[1], rule[2]))
