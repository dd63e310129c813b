"""Writing terms, and collecting what a goal writes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from itertools import count
from typing import Any

from hclp.engine.arithmetic import evaluate, functions_of
from hclp.engine.builtins import control, deterministic
from hclp.engine.codegen import Frame
from hclp.engine.control import Guard, call_later
from hclp.engine.cycles import factorized
from hclp.engine.errors import domain_error, instantiation_error, type_error
from hclp.engine.machine import Machine, provable
from hclp.engine.terms import NIL, String, Term, Var, deref, is_compound, split_list, subterms
from hclp.library.arguments import chars, codes, is_iso, is_unbound
from hclp.library.environment import Environment
from hclp.library.loading.flags import USUAL_PRINT_OPTIONS
from hclp.library.options import OptionList
from hclp.library.streams.sinks import Capture, Sink, check_length
from hclp.library.streams.table import Streams
from hclp.syntax.spelling import atom_text, integer_text, spells_variable, variable_name, would_fuse
from hclp.syntax.writer import ARGUMENT, Writer

_TEXT_FORMS: dict[tuple[str, int], Callable[..., Term]] = {
    ("atom", 1): str,
    ("string", 1): String,
    **dict.fromkeys([("codes", 1), ("codes", 2)], codes),
    **dict.fromkeys([("chars", 1), ("chars", 2)], chars),
}
_WRITE_OPTIONS = (
    *("quoted", "ignore_ops", "numbervars", "variable_names", "max_depth"),
    *("portray", "portray_goal", "spacing"),
    *("cycles", "fullstop", "nl", "priority", "dotlists", "no_lists", "brace_terms", "attributes", "module"),
    *("portrayed", "character_escapes", "character_escapes_unicode", "partial"),
)


def is_text_target(target: Term) -> bool:
    """Whether it is ``atom(A)``, ``string(S)``, ``codes(Codes, Tail)`` or the like."""
    return type(target) is tuple and (target[0], len(target) - 1) in _TEXT_FORMS


def deliver(machine: Machine, target: Term, text: str) -> bool:
    """Unify a text target with `text`, or write it to the stream that `target` names."""
    target = deref(target)
    if is_text_target(target):
        return machine.unify(target[1], _TEXT_FORMS[target[0], len(target) - 1](text, *target[2:]))
    machine.shared(Streams).sink(target, "text").write(text)
    return True


def output_of(machine: Machine, goal: Term, column: int = 0) -> tuple[bool, str]:
    """Whether `goal` holds, and what it writes. Its bindings are undone."""
    streams = machine.shared(Streams)
    previous, capture = streams.output, streams.add(Capture(column))
    streams.output = capture
    try:
        return provable(machine, goal), capture.text()
    finally:
        _end_redirection(streams, capture, previous)


def _end_redirection(streams: Streams, sink: Sink, previous: Sink) -> None:
    if isinstance(sink, Capture) and sink is not previous:
        streams.close(sink)
    streams.output = previous if streams.is_open(previous) else streams.standard_output


def writer_for(machine: Machine, **options: Any) -> Writer:
    return Writer(machine.shared(Environment).operators, iso=is_iso(machine), poll=machine.poll, **options)


def _portrayer(machine: Machine, goal: Callable[[Term], Term]) -> Callable[[Term], str | None]:
    def portray(term: Term) -> str | None:
        holds, text = output_of(machine, goal(term))
        return text if holds else None

    return portray


def users_portray(machine: Machine) -> Callable[[Term], str | None] | None:
    is_defined = machine.database.user.own(("portray", 1)) is not None
    return _portrayer(machine, lambda term: (":", "user", ("portray", term))) if is_defined else None


def plain(machine: Machine, term: Term) -> str:
    term = deref(term)
    kind = type(term)
    if kind is str or kind is String or kind is int:
        return term if kind is str else term.text if kind is String else integer_text(term)
    return writer_for(machine).text(term)


def quoted(machine: Machine, term: Term) -> str:
    term = deref(term)
    return atom_text(term) if type(term) is str else writer_for(machine, quoted=True).text(term)


def printed(machine: Machine, term: Term) -> str:
    options = machine.flags.get("print_write_options", USUAL_PRINT_OPTIONS)
    if options is not USUAL_PRINT_OPTIONS:
        return written_with(machine, term, options)
    return writer_for(machine, quoted=True, unicode_escapes=True, portray=users_portray(machine)).text(term)


def short_names(term: Term, known: Mapping[Var, str]) -> dict[Var, str]:
    """`known`, with ``_`` for each other variable that occurs once and ``A``, ``B``... for the rest."""
    template, substitutions = factorized(term)
    parts = subterms(("", template, *(value for _, value in substitutions)))
    uses = Counter(part for part in parts if isinstance(part, Var) and part not in known)
    taken = set(known.values())
    names = (name for name in map(variable_name, count()) if name not in taken)
    return {**known, **{variable: "_" if times == 1 else next(names) for variable, times in uses.items()}}


def canonical(machine: Machine, term: Term) -> str:
    options = {"quoted": True, "ignore_ops": True, "numbervars": False, "brace_terms": False}
    list_functor = "." if is_iso(machine) else None
    return writer_for(machine, names=short_names(term, {}), list_functor=list_functor, **options).text(term)


def variable_names(options: OptionList) -> dict[Var, str]:
    names: dict[Var, str] = {}
    pairs, tail = split_list(options.value("variable_names", NIL))
    if is_unbound(tail) or any(is_unbound(pair[1] if is_compound(pair, "=", 2) else pair) for pair in pairs):
        raise instantiation_error()
    if tail != NIL:
        raise options.refusal("variable_names", type_error("list", options.value("variable_names")))
    for pair in pairs:
        if not is_compound(pair, "=", 2):
            raise options.refusal("variable_names", type_error("variable_assignment", pair))
        if type(name := deref(pair[1])) is not str:
            raise options.refusal("variable_names", type_error("atom", name))
        if not options.is_strict and not spells_variable(name):
            raise domain_error("variable_name", name)
        if is_unbound(pair[2]):
            names.setdefault(deref(pair[2]), name)
    return names


def written_with(machine: Machine, term: Term, given: Term, quoted: bool = False) -> str:
    """What write_term/2 writes. `quoted` is the default of that option."""
    options = OptionList(machine, given, "write_option", _WRITE_OPTIONS)
    priority = options.typed("priority", int, 1200)
    if not 0 <= priority <= 1200:
        raise domain_error("operator_priority", priority)
    portray = users_portray(machine) if options.flag("portray") or options.flag("portrayed") else None
    if "portray_goal" in options:
        portray = _portrayer(machine, lambda part: ("call", options.value("portray_goal"), part, given))
    ignore_ops = options.flag("ignore_ops")
    has_dots = options.flag("dotlists") or (ignore_ops and options.is_strict)
    text = writer_for(
        machine,
        quoted=options.flag("quoted", quoted),
        ignore_ops=ignore_ops,
        numbervars=options.flag("numbervars", options.flag("portray")),
        names=variable_names(options),
        comma_space=options.choice("spacing", ("standard", "next_argument"), "standard") != "standard",
        max_depth=max(options.typed("max_depth", int, 0), 0),
        brace_terms=options.flag("brace_terms") or not (ignore_ops and options.is_strict),
        list_functor="." if has_dots else "[|]" if options.flag("no_lists") else None,
        unicode_escapes=options.flag("character_escapes_unicode", not options.is_strict and not quoted),
        portray=portray,
    ).text(term, ARGUMENT if type(deref(term)) is str else priority)
    if options.flag("fullstop"):
        text += " ." if text and would_fuse(text[-1], ".") else "."
        return text + ("\n" if options.flag("nl") else " ")
    return text + "\n" * options.flag("nl")


def _spaces(machine: Machine, width: Term) -> str:
    number = evaluate(width, functions_of(machine))
    if type(number) is not int:
        raise type_error("integer_expression", width)
    check_length(number)
    return " " * number


def _declare_output(name: str, arity: int, render: Callable[..., str], iso: bool = False) -> None:
    """A predicate that writes what `render` makes of its arguments, with or without a stream before them."""

    @deterministic(name, arity, iso=iso, effect=True)
    def put(machine: Machine, *arguments: Term) -> bool:
        machine.shared(Streams).sink(None, "text").write(render(machine, *arguments))
        return True

    @deterministic(name, arity + 1, iso=iso, effect=True)
    def put_to(machine: Machine, stream: Term, *arguments: Term) -> bool:
        machine.shared(Streams).sink(stream, "text").write(render(machine, *arguments))
        return True


_declare_output("nl", 0, lambda machine: "\n", iso=True)
_declare_output("write", 1, plain, iso=True)
_declare_output("writeq", 1, quoted, iso=True)
_declare_output("write_canonical", 1, canonical, iso=True)
_declare_output("write_term", 2, written_with, iso=True)
_declare_output("writeln", 1, lambda machine, term: plain(machine, term) + "\n")
_declare_output("print", 1, printed)
_declare_output("tab", 1, _spaces)


class _Redirection(Guard):
    """The output is put back however the goal ends. It is not trailed, because set_output/1 is not."""

    def __init__(self, machine: Machine, target: Term) -> None:
        self._streams = streams = machine.shared(Streams)
        self._target, self._previous = target, streams.output
        self._sink = streams.add(Capture()) if is_text_target(target) else streams.sink(target)
        self._is_own = is_text_target(target)
        streams.output = self._sink
        super().__init__(machine)

    def _end(self) -> None:
        _end_redirection(self._streams, self._sink if self._is_own else self._previous, self._previous)

    def on_failure(self) -> Frame:
        self._end()
        return self.machine.fail()

    def recover(self, raised: Exception) -> None:
        self._end()

    def finish(self, frame: Frame) -> Frame:
        continuation: Frame = frame[1]
        self._end()
        self.leave()
        if self._is_own and isinstance(self._sink, Capture):
            return (
                continuation
                if deliver(self.machine, self._target, self._sink.text())
                else self.machine.fail()
            )
        return continuation


@control("with_output_to", goals=(1,))
def with_output_to(machine: Machine, target: Term, goal: Term, continuation: Frame) -> Frame:
    if type(deref(target)) is tuple and not (is_text_target(deref(target)) or deref(target)[0] == "$stream"):
        raise domain_error("output_sink", target)
    redirection = _Redirection(machine, deref(target))
    return (call_later, machine, ("once", goal), (redirection.finish, continuation))
