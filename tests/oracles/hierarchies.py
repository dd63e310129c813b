"""The comparators' definitions, read literally.

A hierarchy is (required, soft); a soft constraint is (level, weight, constraint).
"""

from itertools import compress, product

from .arithmetic import solution

LEVELS = ("strong", "medium", "weak")
COMPARATORS = (
    "unsatisfied_weight",
    "unsatisfied_count",
    "satisfied_count",
    "satisfied_best_case",
    "satisfied_weight",
)


def merit(comparator, soft, satisfied):
    """More is better."""
    result = []
    for level in LEVELS:
        met = [w for (own, w, _), is_met in zip(soft, satisfied, strict=True) if own == level and is_met]
        unmet = [
            w for (own, w, _), is_met in zip(soft, satisfied, strict=True) if own == level and not is_met
        ]
        result.append(
            {
                "unsatisfied_weight": -sum(unmet),
                "unsatisfied_count": -len(unmet),
                "satisfied_count": len(met),
                "satisfied_best_case": (max(met, default=0), met.count(max(met, default=0))),
                "satisfied_weight": sum(met),
            }[comparator]
        )
    return result


def best_regions(comparator, hierarchies, size):
    """Lists of relations, whose solutions together are the best valuations of all the hierarchies."""
    candidates = [
        (merit(comparator, soft, chosen), [*required, *(c for _, _, c in compress(soft, chosen))])
        for required, soft in hierarchies
        for chosen in product((True, False), repeat=len(soft))
    ]
    best, regions = None, []
    for value, region in sorted(candidates, key=lambda candidate: candidate[0], reverse=True):
        if best is not None and value < best:
            break
        if solution(region, size) is not None:
            best = value
            regions.append(region)
    return regions
