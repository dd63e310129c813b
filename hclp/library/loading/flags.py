"""The flags. `machine.flags` holds their values; this module knows what each may be."""

from __future__ import annotations

import os
import sys

from hclp.engine.builtins import deterministic, nondeterministic
from hclp.engine.copying import copy
from hclp.engine.errors import PrologError, domain_error, instantiation_error, permission_error, type_error
from hclp.engine.machine import Machine
from hclp.engine.terms import NIL, Term, deref, is_ground, is_number, make_list
from hclp.library.arguments import atom, is_iso, is_unbound
from hclp.library.options import TRUTH, OptionList

QUOTED_FORMS = ("codes", "chars", "atom", "string")
USUAL_QUOTES = {"double_quotes": "string", "back_quotes": "codes"}
USUAL_PRINT_OPTIONS = make_list([("portray", "true"), ("quoted", "true"), ("numbervars", "true")])

_FIXED: dict[str, Term] = {
    "bounded": "false",
    "max_integer": 2**63 - 1,
    "min_integer": -(2**63),
    "max_tagged_integer": 2**56 - 1,
    "min_tagged_integer": -(2**56),
    "integer_rounding_function": "toward_zero",
    "max_arity": "unbounded",
    "max_char_code": sys.maxunicode,
    "float_max": sys.float_info.max,
    "float_min": sys.float_info.min,
    # Programs test these to choose the code that was written for SWI-Prolog 9.
    "dialect": "swi",
    "version": 90004,
    "version_data": ("swi", 9, 0, 4, NIL),
    "hclp": "true",
    "threads": "false",
    "windows" if os.name == "nt" else "unix": "true",
}
# The first value is the default. A flag with only one is for behaviour that cannot be changed here.
_CHOICES = {
    "double_quotes": ("string", "codes", "chars", "atom"),
    "back_quotes": QUOTED_FORMS,
    "unknown": ("error", "fail", "warning"),
    "occurs_check": ("false", "true", "error"),
    "verbose": ("normal", "silent"),
    "rational_syntax": ("compatibility",),
    "float_rounding": ("to_nearest",),
    **dict.fromkeys(("float_overflow", "float_zero_div", "float_undefined"), ("error",)),
    **dict.fromkeys(("var_prefix", "allow_variable_name_as_functor", "allow_dot_in_atom"), ("false",)),
    "character_escapes": ("true",),
}
_OTHERS: dict[str, Term] = {
    **dict.fromkeys(
        ("iso", "prefer_rationals", "char_conversion", "debug", "optimise", "color_term"), "false"
    ),
    **dict.fromkeys(("gc", "autoload", "last_call_optimisation", "generate_debug_info"), "true"),
    "argv": NIL,
    "encoding": "utf8",
    "print_write_options": USUAL_PRINT_OPTIONS,
    "answer_write_options": make_list([("quoted", "true")]),
    "table_space": 1 << 30,
}


def _type_of(value: Term) -> str:
    if type(value) is str:
        return "boolean" if value in TRUTH else "term" if value == NIL else "atom"
    return {int: "integer", float: "float"}.get(type(value), "term")


class Flags:
    """Making this gives the machine every flag that it lacks."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        defaults = {**_FIXED, **{name: values[0] for name, values in _CHOICES.items()}, **_OTHERS}
        machine.flags.update(
            defaults | {"pid": os.getpid(), "cpu_count": os.cpu_count() or 1} | machine.flags
        )
        self.read_only = {*_FIXED, "pid"}
        self.types = {name: _type_of(value) for name, value in machine.flags.items()}

    def checked(self, name: str, value: Term, kind: str) -> Term:
        if kind == "boolean" and type(value) is str and value in TRUTH:
            value = "true" if TRUTH[value] else "false"
        if name in _CHOICES:
            if type(value) is not str or value not in _CHOICES[name]:
                wrong = domain_error(name, value) if type(value) is str else type_error("atom", value)
                raise self._refusal(name, value, wrong)
        elif kind == "float" and is_number(value):
            return float(value)
        elif kind != "term" and _type_of(value) != kind and not (kind == "atom" and type(value) is str):
            raise self._refusal(name, value, type_error("bool" if kind == "boolean" else kind, value))
        if name == "stack_limit" and value <= 0:
            raise domain_error("flag_value", ("+", name, value))
        if not is_ground(value):
            raise instantiation_error()
        return copy(value)

    def _refusal(self, name: str, value: Term, fault: PrologError) -> PrologError:
        return domain_error("flag_value", ("+", name, value)) if is_iso(self._machine) else fault


@deterministic("set_prolog_flag", iso=True, effect=True)
def set_prolog_flag(machine: Machine, flag: Term, value: Term) -> bool:
    if is_unbound(value):
        raise instantiation_error()
    flags, name, value = machine.shared(Flags), atom(flag), deref(value)
    if name not in machine.flags and is_iso(machine):
        raise domain_error("prolog_flag", name)
    if name in flags.read_only:
        raise permission_error("modify", "flag", name)
    machine.flags[name] = flags.checked(name, value, flags.types.get(name, "term"))
    machine.reconfigure()
    return True


@deterministic("create_prolog_flag", effect=True)
def create_prolog_flag(machine: Machine, flag: Term, value: Term, given: Term) -> bool:
    flags, name, value = machine.shared(Flags), atom(flag), deref(value)
    options = OptionList(machine, given, "prolog_flag_option", ("type", "access", "keep"))
    kind = options.choice("type", ("boolean", "atom", "integer", "float", "term"), _type_of(value))
    access = options.choice("access", ("read_write", "read_only"), "read_write")
    if name in machine.flags:
        return options.flag("keep") or set_prolog_flag(machine, name, value)
    machine.flags[name], flags.types[name] = flags.checked(name, value, kind), kind
    if access == "read_only":
        flags.read_only.add(name)
    return True


@nondeterministic("current_prolog_flag", iso=True, makes_atoms=True)
def current_prolog_flag(machine: Machine, flag: Term, value: Term) -> list[tuple[Term, Term]]:
    machine.shared(Flags)
    if is_unbound(flag):
        return list(machine.flags.items())
    if atom(flag) not in machine.flags and is_iso(machine):
        raise domain_error("prolog_flag", flag)
    return [(flag, machine.flags[atom(flag)])] if atom(flag) in machine.flags else []
