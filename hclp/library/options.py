"""A built-in's list of options. ISO refuses what it does not know; SWI-Prolog ignores it."""

from __future__ import annotations

from collections.abc import Container

from hclp.engine.errors import PrologError, domain_error, instantiation_error, type_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, deref, is_compound
from hclp.library.arguments import is_iso, is_unbound

_UNSUPPORTED = {"var_prefix": "true", "character_escapes": "false", "attributes": "write"}
TRUTH = {"true": True, "on": True, "false": False, "off": False}


def _is_unsupported(option: Term) -> bool:
    """SWI-Prolog's options that would change a result, and so must not be passed over."""
    if type(option) is not tuple or len(option) != 2:
        return False
    return bool(option[0] == "subterm_positions" or _UNSUPPORTED.get(option[0]) == deref(option[1]))


class OptionList:
    """`domain` is ISO's name for the options in `known`. Of two with one name, the later holds."""

    def __init__(self, machine: Machine, options: Term, domain: str, known: Container[str]) -> None:
        self.is_strict, self._domain = is_iso(machine), domain
        self.given: list[tuple[str, Term]] = []
        listed = proper_list(options)
        if any(map(is_unbound, listed)):
            raise instantiation_error()
        for option in listed:
            if is_compound(option, "=", 2) and type(deref(option[1])) is str and not self.is_strict:
                option = (deref(option[1]), option[2])
            if _is_unsupported(option):
                raise domain_error(domain, option)
            if type(option) is tuple and len(option) == 2 and option[0] in known:
                self.given.append((option[0], deref(option[1])))
            elif self.is_strict:
                raise domain_error(domain, option)
            elif type(option) is not tuple:
                raise type_error("option", option)
        self._values = dict(self.given)

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def value(self, name: str, default: Term = None) -> Term:
        """The value of an option that is an input, and so must be bound."""
        value = self._values.get(name, default)
        if is_unbound(value):
            raise instantiation_error()
        return value

    def refusal(self, name: str, fault: PrologError) -> PrologError:
        """`fault`, or ISO's one error for every wrong value."""
        return domain_error(self._domain, (name, self._values[name])) if self.is_strict else fault

    def typed(self, name: str, kind: type, default: Term = None) -> Term:
        """`kind` is str or int."""
        value = self.value(name, default)
        if name in self and type(value) is not kind:
            raise self.refusal(name, type_error("atom" if kind is str else "integer", value))
        return value

    def flag(self, name: str, default: bool = False) -> bool:
        value = self.value(name, "true" if default else "false")
        if type(value) is int and value in (0, 1) and not self.is_strict:
            return bool(value)
        if type(value) is not str or value not in TRUTH:
            raise self.refusal(name, type_error("bool", value))
        return TRUTH[value]

    def choice(self, name: str, choices: Container[str], default: str) -> str:
        value: str = self.typed(name, str, default)
        if value not in choices:
            raise self.refusal(name, domain_error(name, value))
        return value
