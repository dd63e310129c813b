"""The sentences for a problem that is past one of the solvers' limits."""

from __future__ import annotations

from collections.abc import Callable

from hclp.engine.terms import Term


def sentence(formal: Term, text: Callable[[Term], str]) -> str | None:
    match formal:
        case ("resource_error", ("constraint_size", int(most))):
            return (
                f"written out, the constraint would have more than {most:,} parts (resource error); "
                "give each expression that it repeats a variable of its own"
            )
        case ("resource_error", ("values_tried", int(most))):
            return (
                f"{most:,} values of a huge domain were tried one by one, which has not settled the problem "
                "(resource error); narrow the domain with in/2"
            )
        case ("resource_error", ("integer_cases", int(most))):
            return (
                f"the integers have no bounds, and {most:,} cases have not shown which are best, or that "
                "there are none (resource error); give each a lower and an upper bound"
            )
    return None
