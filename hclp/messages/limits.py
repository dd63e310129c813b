"""The sentences for a problem that is past one of the solvers' limits."""

from __future__ import annotations

from collections.abc import Callable

from hclp.engine.terms import String, Term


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
        case ("enumerating", constraint, String(text=reason), String(text=place)):
            written = constraint.text if isinstance(constraint, String) else text(constraint)
            culprit = "a constraint" if constraint == "true" else written + (f" at {place}" if place else "")
            return (
                f"{culprit} keeps a large problem from the solvers, since {reason}; "
                "its values are tried one by one, which may take very long"
            )
        case ("domain_error", ("workers", int(most)), found):
            return f"expected a number of workers from 1 to {most}, found {text(found)} (domain error)"
    return None
