"""Writing a real bound on an integer variable as part of its domain."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

from hclp.engine.terms import Term, Var, is_number
from hclp.faults import first_of
from hclp.stores.equal_numbers import constant_of
from hclp.stores.finite.domains import Domain, parse_domain
from hclp.stores.finite.infinity import INF, SUP
from hclp.stores.linear import ABOVE, AT_LEAST, Linear


def numbers_in(written: Term) -> Term:
    """A domain without the listed constants that are not numbers."""
    domain = parse_domain(written)
    others = [] if domain.is_open else [key for key in domain.others if not is_number(constant_of(key))]
    return (domain & ~Domain.of_keys(others)).term() if others else written


def folded(
    constraints: Iterable[Linear], domains: Mapping[Var, Term]
) -> tuple[list[Linear], dict[Var, Term]]:
    """The constraints that are left, and the new domains: ``{2*N =< 23}, N in 4..20`` is ``N in 4..11``."""
    left, narrowed = [], dict(domains)
    for constraint in constraints:
        variable, factor = first_of(constraint.terms.items())
        if len(constraint.terms) == 1 and constraint.relation in (AT_LEAST, ABOVE) and variable in domains:
            domain, limit = parse_domain(narrowed[variable]), -constraint.constant / abs(factor)
            least = int(math.floor(limit) + 1 if constraint.relation == ABOVE else math.ceil(limit))
            kept = domain.within(least, SUP) if factor > 0 else domain.within(INF, -least)
            if domain.is_integer and kept.size > 1:
                narrowed[variable] = kept.term()
                continue
        left.append(constraint)
    return left, narrowed
