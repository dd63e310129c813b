"""Python's functions as predicates and methods.

A function is reached through an ordinary clause, ``name(In, Out) :- '$python'(Number, in(In), out(Out))``,
so the loader and the database need know nothing of it.
"""

from __future__ import annotations

import inspect
from collections.abc import AsyncIterable, Awaitable, Callable, Iterator, Sequence
from typing import Any, NamedTuple

from hclp.api.question import read_term
from hclp.api.running import Cause
from hclp.engine.bodies import make_clause
from hclp.engine.builtins import control
from hclp.engine.codegen import Frame
from hclp.engine.errors import PrologError, error, indicator_term, instantiation_error
from hclp.engine.machine import Machine, provable
from hclp.engine.terms import Indicator, Place, String, Term, Var, is_ground, make_list, new_var
from hclp.exceptions import ConversionError, Halted
from hclp.library.loading.overriding import overriding_warning
from hclp.values import term_of, unexpected, value_of

_SOURCE = "Python"
_NOT_AWAITED = "a query cannot await an async function; give a plain one, which may call asyncio.run"


class _Function(NamedTuple):
    indicator: Indicator
    call: Callable[..., object]


class Functions(list[_Function]):
    def __init__(self, machine: Machine) -> None:
        super().__init__()


def add_predicate(
    machine: Machine, indicator: Indicator, function: Callable[..., object], inputs: int | None, is_pure: bool
) -> None:
    """It replaces what the program had of that name and arity."""
    name, arity = indicator
    _check_function(function)
    for number in (arity, inputs or 0):
        if type(number) is not int:
            raise ConversionError(f"expected an integer, found {number!r}")
    inputs = _parameters_of(function, indicator) if inputs is None else inputs
    if not 0 <= inputs <= arity:
        raise error(("too_many_inputs", indicator_term(indicator), inputs))
    arguments = [new_var() for _ in range(arity)]
    body = _calling(machine, _Function(indicator, function), arguments[:inputs], arguments[inputs:], is_pure)
    code = getattr(function, "__code__", None)
    place = Place(_SOURCE, 0) if code is None else Place(code.co_filename, code.co_firstlineno)
    clause = make_clause((":-", (name, *arguments) if arguments else name, body), place)
    # The warning comes before the change, since the caller may have turned warnings into exceptions.
    if (warning := overriding_warning(machine, indicator)) is not None:
        machine.warn(warning)
    database = machine.database
    database.forget([database.define(indicator)])
    predicate = database.define(indicator)
    predicate.source = _SOURCE
    database.add(predicate, clause)


def _check_function(function: object) -> None:
    if not callable(function):
        raise unexpected("a function", function)
    for each in (function, type(function).__call__):
        if inspect.iscoroutinefunction(each) or inspect.isasyncgenfunction(each):
            raise ConversionError(_NOT_AWAITED)


def _parameters_of(function: Callable[..., object], indicator: Indicator) -> int:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        raise error(("unknown_inputs", indicator_term(indicator))) from None
    if any(parameter.kind is parameter.VAR_POSITIONAL for parameter in parameters):
        raise error(("unknown_inputs", indicator_term(indicator)))
    return sum(p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD for p in parameters)


def add_method(machine: Machine, head: str, outputs: Sequence[str], function: Callable[..., object]) -> None:
    _check_function(function)
    read = read_term(machine, head, "method")
    term, names = read.term, [outputs] if isinstance(outputs, str) else list(outputs)
    is_general = type(term) is tuple and all(isinstance(argument, Var) for argument in term[1:])
    if not is_general or len(set(term[1:])) < len(term) - 1:
        raise error(("method_head", String(head)))
    if not names or not read.variables.keys() >= set(names) or len(set(names)) < len(names):
        raise error(("method_names", String(head), String(repr(outputs))))
    computed = [read.variables[name] for name in names]
    given = [argument for argument in term[1:] if argument not in computed]
    goal = _calling(machine, _Function((str(term[0]), len(term) - 1), function), given, computed, True)
    provable(machine, (":", "system", ("method", term, make_list(computed), goal)))


def _calling(
    machine: Machine, function: _Function, inputs: Sequence[Var], outputs: Sequence[Var], is_pure: bool
) -> Term:
    functions = machine.shared(Functions)
    functions.append(function)
    return ("$pure_python" if is_pure else "$python", len(functions) - 1, ("in", *inputs), ("out", *outputs))


@control("$python", effect=True)
@control("$pure_python", makes_atoms=True)
def _call(machine: Machine, number: int, inputs: Term, outputs: Term, continuation: Frame) -> Frame:
    function = machine.shared(Functions)[number]
    if not is_ground(inputs):
        raise _in_context(function, instantiation_error().term[1])
    results = _results(machine, function, inputs[1:], len(outputs) - 1)
    return _next_result((None, machine, outputs[1:], results, continuation))


def _next_result(frame: Frame) -> Frame:
    """Unlike `Machine.alternatives` this looks no result ahead, since making one may have effects."""
    _, _, outputs, results, _ = frame
    machine: Machine = frame[1]
    continuation: Frame = frame[4]
    terms, is_last = next(results, (None, True))
    machine.poll()
    if not is_last:
        machine.choices.append((len(machine.trail), (_next_result, *frame[1:])))
    return continuation if terms is not None and all(map(machine.unify, outputs, terms)) else machine.fail()


def _results(
    machine: Machine, function: _Function, inputs: Sequence[Term], outputs: int
) -> Iterator[tuple[list[Term] | None, bool]]:
    """The outputs of each solution, or None for a failure; and whether it is known to be the last."""
    try:
        returned = function.call(*(value_of(term, {}) for term in inputs))
        if isinstance(returned, Awaitable | AsyncIterable):
            if inspect.iscoroutine(returned):
                returned.close()
            raise ConversionError(_NOT_AWAITED)
        if not isinstance(returned, Iterator):
            yield _terms(returned, outputs), True
            return
        for result in returned:
            yield _terms(result, outputs), False
    except Halted:
        raise
    except Exception as exception:
        machine.shared(Cause).exception = exception
        formal = ("python_error", type(exception).__name__, String(str(exception)))
        raise _in_context(function, formal) from None


def _terms(result: Any, outputs: int) -> list[Term] | None:
    if not outputs or result is None:
        return [] if result else None
    if outputs > 1 and not (isinstance(result, tuple | list) and len(result) == outputs):
        raise ConversionError(f"expected a tuple of {outputs} outputs, found {result!r:.80}")
    variables: dict[str, Var] = {}
    return [term_of(value, variables) for value in (result if outputs > 1 else [result])]


def _in_context(function: _Function, formal: Term) -> PrologError:
    return PrologError(("error", formal, ("context", indicator_term(function.indicator), new_var())))
