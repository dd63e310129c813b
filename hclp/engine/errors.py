"""Errors as ISO terms. `hclp.messages` turns them into sentences."""

from __future__ import annotations

from hclp.engine.terms import Indicator, Place, Term, is_compound, new_var
from hclp.engine.terms import PrologError as PrologError


class Stopped(Exception):
    """A time limit ran out or the user interrupted. A program cannot catch this; `best` does."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


class Halt(Exception):
    """The program called halt/0,1."""

    def __init__(self, status: int) -> None:
        super().__init__(status)
        self.status = status


def indicator_term(indicator: Indicator) -> Term:
    return ("/", *indicator)


def error(formal: Term, place: Place | None = None) -> PrologError:
    return PrologError(("error", formal, new_var()), place)


def instantiation_error() -> PrologError:
    return error("instantiation_error")


def is_instantiation_error(raised: PrologError) -> bool:
    return is_compound(raised.term, "error", 2) and raised.term[1] == "instantiation_error"


def type_error(expected: str, found: Term) -> PrologError:
    return error(("type_error", expected, found))


def domain_error(expected: Term, found: Term) -> PrologError:
    return error(("domain_error", expected, found))


def existence_error(kind: str, missing: Term) -> PrologError:
    return error(("existence_error", kind, missing))


def permission_error(action: str, kind: str, culprit: Term) -> PrologError:
    return error(("permission_error", action, kind, culprit))


def representation_error(limit: str) -> PrologError:
    return error(("representation_error", limit))


def evaluation_error(fault: str) -> PrologError:
    return error(("evaluation_error", fault))


def resource_error(resource: str) -> PrologError:
    return error(("resource_error", resource))
