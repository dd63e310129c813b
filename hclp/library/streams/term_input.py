"""Reading terms, from a stream or a text."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping

from hclp.engine.builtins import deterministic, nondeterministic
from hclp.engine.errors import PrologError, instantiation_error, representation_error
from hclp.engine.machine import Machine
from hclp.engine.terms import NIL, Place, String, Term, Var, deref, make_list, subterms, variables
from hclp.library.arguments import character, is_iso, is_unbound, strict_character, text
from hclp.library.environment import Environment
from hclp.library.loading.flags import QUOTED_FORMS
from hclp.library.options import OptionList
from hclp.library.streams.output import writer_for, written_with
from hclp.library.streams.readers import Input
from hclp.library.streams.table import Streams
from hclp.syntax.reader import Reader, ReadTerm, holds_clause
from hclp.syntax.source import SyntaxFault
from hclp.syntax.tokens import END, LAYOUT

_READ_OPTIONS = (
    *("variables", "variable_names", "singletons", "term_position", "comments"),
    *("syntax_errors", "double_quotes", "back_quotes", "module"),
)
_MAY_END = re.compile(END).search
_LAYOUT = re.compile(LAYOUT)
_COMMENT = re.compile(r"%[^\n]*(?:\n%[^\n]*)*|/\*[\s\S]*?\*/")


def _pairs(names: dict[str, Var]) -> Term:
    return make_list([("=", name, variable) for name, variable in names.items()])


def _singletons(read: ReadTerm) -> Term:
    uses = Counter(part for part in subterms(read.term) if isinstance(part, Var))
    return _pairs({name: variable for name, variable in read.variables.items() if uses[variable] == 1})


def _skip_layout(stream: Input) -> Term:
    """The comments before the next term, with their positions."""
    layout, comments = _LAYOUT.match(stream.text, stream.at), []
    end = layout.end() if layout else stream.at
    for comment in _COMMENT.finditer(stream.text, stream.at, end):
        stream.at = comment.start()
        comments.append(("-", stream.position(), String(comment[0])))
    stream.at = end
    return make_list(comments)


def _await_term(machine: Machine, stream: Input) -> None:
    while not stream.is_whole and not holds_clause(stream.text, stream.at) and stream.fill(_MAY_END):
        machine.poll()


def _next_term(machine: Machine, stream: Input, flags: Mapping[str, Term], needs_end: bool) -> ReadTerm:
    reader = Reader(stream.source(), machine.shared(Environment).operators, flags)
    reader.position = stream.at
    try:
        read = reader.read(needs_end)
    except SyntaxFault as fault:
        raise fault.as_caught() from None
    finally:
        stream.at = reader.position
    stream.is_past = read is None
    return read or ReadTerm("end_of_file", {}, [], Place("", 0))


def read_from(machine: Machine, stream: Input, term: Term, given: Term = NIL, needs_end: bool = True) -> bool:
    if given == NIL:
        _await_term(machine, stream)
        return machine.unify(term, _next_term(machine, stream, machine.flags, needs_end).term)
    options = OptionList(machine, given, "read_option", _READ_OPTIONS)
    on_error = options.choice("syntax_errors", ("error", "fail", "quiet", "dec10"), "error")
    quotes = [name for name in ("double_quotes", "back_quotes") if name in options]
    flags = machine.flags | {name: options.choice(name, QUOTED_FORMS, "codes") for name in quotes}
    while True:
        _await_term(machine, stream)
        results = {"comments": _skip_layout(stream), "term_position": stream.position()}
        try:
            read = _next_term(machine, stream, flags, needs_end)
            break
        except PrologError as fault:
            if on_error == "error":
                raise
            if on_error != "quiet":
                machine.warn(("message", "error", fault.term))
            if on_error != "dec10":
                return False
    results["variable_names"] = _pairs(read.variables)
    if "variables" in options or "singletons" in options:
        results |= {"variables": make_list(variables(read.term)), "singletons": _singletons(read)}
    return machine.unify(term, read.term) and all(
        machine.unify(value, results[name]) for name, value in options.given if name in results
    )


@deterministic("read", 1, 2, iso=True, effect=True, makes_atoms=True)
def read(machine: Machine, *arguments: Term) -> bool:
    return read_term(machine, *arguments, NIL)


@deterministic("read_term", 2, 3, iso=True, effect=True, makes_atoms=True)
def read_term(machine: Machine, *arguments: Term) -> bool:
    *stream, term, options = arguments
    return read_from(
        machine, machine.shared(Streams).source(stream[0] if stream else None, "text"), term, options
    )


@deterministic("read_term_from_atom", makes_atoms=True)
def read_term_from_atom(machine: Machine, written: Term, term: Term, options: Term) -> bool:
    return read_from(machine, Input(text(written)), term, options, needs_end=False)


@deterministic("atom_to_term", makes_atoms=True)
def atom_to_term(machine: Machine, written: Term, term: Term, bindings: Term) -> bool:
    return read_term_from_atom(machine, written, term, make_list([("variable_names", bindings)]))


@deterministic("term_to_atom", makes_atoms=True)
def term_to_atom(machine: Machine, term: Term, written: Term) -> bool:
    if is_unbound(written):
        return machine.unify(written, writer_for(machine, quoted=True, numbervars=False).text(term))
    return read_term_from_atom(machine, written, term, NIL)


@deterministic("term_string", 2, 3, makes_atoms=True)
def term_string(machine: Machine, term: Term, written: Term, options: Term = NIL) -> bool:
    if is_unbound(written):
        return machine.unify(written, String(written_with(machine, term, options, quoted=True)))
    return read_term_from_atom(machine, written, term, options)


def _convertible(machine: Machine, term: Term) -> str:
    if is_iso(machine) and not is_unbound(term) and not (type(term) is str and len(term) == 1):
        raise representation_error("character")
    return character(term)


@deterministic("char_conversion", iso=True, effect=True)
def char_conversion(machine: Machine, typed: Term, meant: Term) -> bool:
    if is_unbound(typed) or is_unbound(meant):
        raise instantiation_error()
    operators = machine.shared(Environment).operators
    changed = {
        **operators.conversions,
        ord(_convertible(machine, deref(typed))): _convertible(machine, deref(meant)),
    }
    operators.conversions = {code: other for code, other in changed.items() if code != ord(other)}
    return True


@nondeterministic("current_char_conversion", iso=True, makes_atoms=True)
def current_char_conversion(machine: Machine, typed: Term, meant: Term) -> Iterator[tuple[Term, Term]]:
    table = machine.shared(Environment).operators.conversions
    check = strict_character if is_iso(machine) else character
    wanted = None if is_unbound(meant) else check(meant)
    for code in sorted({*range(256), *table}) if is_unbound(typed) else [ord(check(typed))]:
        other = table.get(code, chr(code))
        if wanted in (None, other):
            yield chr(code) if is_unbound(typed) else typed, other if wanted is None else meant
