"""Writing terms, to standard output, standard error or a text."""

from __future__ import annotations

import sys
from collections.abc import Callable

from hclp.engine.arithmetic import evaluate
from hclp.engine.builtins import control, deterministic
from hclp.engine.codegen import Frame
from hclp.engine.control import call_goal, cut_to
from hclp.engine.errors import domain_error, existence_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.terms import String, Term, Var, deref, is_compound
from hclp.library.arguments import atom, character, integer, is_unbound, wrong
from hclp.library.environment import Environment, Sink
from hclp.library.text import chars, codes

TEXT_FORMS: dict[str, Callable[[str], Term]] = {"atom": str, "string": String, "codes": codes, "chars": chars}


def sink_named(machine: Machine, stream: Term) -> Sink:
    environment = machine.shared(Environment)
    sinks = {"user_output": environment.standard_output, "user_error": environment.standard_error}
    if is_unbound(stream):
        raise wrong("stream", stream)
    if type(deref(stream)) is not str:
        raise domain_error("stream_or_alias", stream)
    if atom(stream) not in sinks:
        raise existence_error("stream", stream)
    return sinks[atom(stream)]


def is_text_target(target: Term) -> bool:
    return type(target) is tuple and len(target) == 2 and target[0] in TEXT_FORMS


def _declare_output(name: str, arity: int, render: Callable[..., str], iso: bool) -> None:
    """A predicate that writes what `render` makes of its arguments, with or without a stream before them."""

    @deterministic(name, arity, arity + 1, iso=iso, effect=True)
    def put(machine: Machine, *arguments: Term) -> bool:
        environment = machine.shared(Environment)
        sink = sink_named(machine, arguments[0]) if len(arguments) > arity else environment.output
        sink.write(render(environment, *arguments[len(arguments) - arity :]))
        return True


def _write_term(environment: Environment, term: Term, options: Term) -> str:
    chosen = {"quoted": False, "numbervars": False}
    names: dict[Var, str] = {}
    for option in proper_list(options):
        if is_compound(option, "variable_names", 1):
            pairs = [
                pair for pair in proper_list(option[1]) if is_compound(pair, "=", 2) and is_unbound(pair[2])
            ]
            names = {deref(pair[2]): atom(pair[1]) for pair in reversed(pairs)}
        elif any(is_compound(option, name, 1) for name in ("quoted", "ignore_ops", "numbervars")):
            chosen[option[0]] = atom(option[1]) == "true"
        else:
            raise (
                wrong("write_option", option) if is_unbound(option) else domain_error("write_option", option)
            )
    return environment.writer(names=names, **chosen).text(term)


_declare_output("nl", 0, lambda environment: "\n", iso=True)
_declare_output("write", 1, lambda environment, term: environment.writer(quoted=False).text(term), iso=True)
_declare_output(
    "writeln", 1, lambda environment, term: environment.writer(quoted=False).text(term) + "\n", iso=False
)
_declare_output("writeq", 1, lambda environment, term: environment.writer().text(term), iso=True)
_declare_output("print", 1, lambda environment, term: environment.writer().text(term), iso=False)
_declare_output(
    "write_canonical",
    1,
    lambda environment, term: environment.writer(ignore_ops=True, numbervars=False).text(term),
    iso=True,
)
_declare_output("write_term", 2, _write_term, iso=True)
_declare_output("put_char", 1, lambda environment, char: character(atom(char)), iso=True)
_declare_output("tab", 1, lambda environment, width: " " * integer(evaluate(width)), iso=False)


@deterministic("flush_output", 0, 1, iso=True, effect=True)
def flush_output(machine: Machine, *stream: Term) -> bool:
    sys.stdout.flush()
    sys.stderr.flush()
    return True


@control("with_output_to", goals=(1,))
def with_output_to(machine: Machine, target: Term, goal: Term, continuation: Frame) -> Frame:
    target = deref(target)
    if not is_text_target(target):
        raise wrong("output_sink", target) if is_unbound(target) else domain_error("output_sink", target)
    environment, pieces = machine.shared(Environment), list[str]()
    previous = environment.output

    def finish(_: Frame) -> Frame:
        machine.assign(environment, "output", previous)
        return (
            continuation
            if machine.unify(target[1], TEXT_FORMS[target[0]]("".join(pieces)))
            else machine.fail()
        )

    machine.assign(environment, "output", Sink(pieces.append))
    return call_goal(machine, goal, (cut_to, machine, len(machine.choices), (finish, continuation)))
