"""Writing a real bound on an integer variable as part of its domain."""

from __future__ import annotations

import math

from hclp.stores.finite.domains import parse_domain
from hclp.stores.finite.infinity import INF, SUP
from hclp.stores.finite.store import FiniteDomain
from hclp.stores.linear import ABOVE, AT_LEAST
from hclp.stores.snapshots import Snapshot


def with_bounds_in_domains(projected: Snapshot) -> Snapshot:
    """``{2*N =< 23}, N in 4..20`` as ``N in 4..11``."""
    waiting, linear = list(projected.waiting), []
    positions = {each.goal[1]: at for at, each in enumerate(waiting) if each.kind is FiniteDomain}
    for constraint in projected.linear:
        variable, factor = next(iter(constraint.terms.items()))
        if len(constraint.terms) == 1 and constraint.relation in (AT_LEAST, ABOVE) and variable in positions:
            own = waiting[positions[variable]]
            domain, limit = parse_domain(own.goal[2]), -constraint.constant / abs(factor)
            least = int(math.floor(limit) + 1 if constraint.relation == ABOVE else math.ceil(limit))
            kept = domain.within(least, SUP) if factor > 0 else domain.within(INF, -least)
            if domain.is_integer and kept.size > 1:
                waiting[positions[variable]] = own._replace(goal=("in", variable, kept.term()))
                continue
        linear.append(constraint)
    return Snapshot(projected.term, tuple(linear), tuple(waiting))
