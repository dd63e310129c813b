"""The options of best/2."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from hclp.engine.errors import domain_error, instantiation_error
from hclp.engine.terms import Term, deref, is_ground, is_number, make_list

COMPARATORS = (
    "unsatisfied_weight",
    "unsatisfied_count",
    "satisfied_count",
    "satisfied_best_case",
    "satisfied_weight",
    "weighted_sum",
    "worst_case",
    "least_squares",
    "locally_predicate",
    "locally_metric",
)
# Under these a later derivation may beat any answer. Plain Prolog knows that without loading a comparator.
COUNTING_WHAT_IS_MET = ("satisfied_count", "satisfied_best_case", "satisfied_weight")
LOCAL = ("locally_predicate", "locally_metric")
SOLVERS = ("auto", "houria")

# Plain answers are remembered, up to this many, so that a later soft derivation does not repeat them.
MOST_REMEMBERED = 1000

# The first of each is the default.
CHOICES = {
    "comparator": COMPARATORS,
    "solver": SOLVERS,
    "search": (
        "auto",
        "lexical",
        "compromise",
        "branch_and_bound",
        "staged",
        "diagonal",
        "hierarchy",
        "best_first",
    ),
    "preferred": ("pareto", "extreme"),
    "consistency": ("arc", "forward_checking", "none"),
    "differ": ("values", "given_up"),
    "point": ("false", "true"),
}
NUMBERS = ("time_limit", "workers", "top")
NAMES = (*CHOICES, *NUMBERS)
# These say which answers one search gives, and the searches inside it do not take them over.
_NOT_INHERITED = ("time_limit", "top", "differ", "point")
MOST_WORKERS = 256


@dataclass(frozen=True)
class Options:
    """None leaves the choice to the next source: best/2, then the query, then the program."""

    comparator: str | None = None
    solver: str | None = None
    search: str | None = None
    consistency: str | None = None
    time_limit: float | None = None
    preferred: str | None = None
    workers: int | None = None
    top: int | None = None
    differ: str | None = None
    point: str | None = None

    @property
    def comparator_name(self) -> str:
        return self.comparator or COMPARATORS[0]

    def with_option(self, option: Term) -> Options:
        option = deref(option)
        if not is_ground(option):
            raise instantiation_error()
        if type(option) is not tuple or len(option) != 2 or option[0] not in NAMES:
            raise domain_error(("one_of", "option", make_list([*NAMES, "score"])), option)
        name, value = option[0], deref(option[1])
        if name == "time_limit":
            if not is_number(value) or not value > 0:
                raise domain_error("time_limit", value)
            return replace(self, time_limit=float(value) if value < 1e9 else math.inf)
        if name == "workers":
            if type(value) is not int or not 1 <= value <= MOST_WORKERS:
                raise domain_error(("workers", MOST_WORKERS), value)
            return replace(self, workers=value)
        if name == "top":
            if type(value) is not int or value < 1:
                raise domain_error("top", value)
            return replace(self, top=value)
        if type(value) is not str or value not in CHOICES[name]:
            raise domain_error(("one_of", name, make_list(CHOICES[name])), value)
        return replace(self, **{name: value})  # type: ignore[arg-type]

    def over(self, other: Options) -> Options:
        """These options, with `other`'s choices where they make none."""
        names = (name for name in NAMES if name not in _NOT_INHERITED)
        return replace(self, **{name: getattr(self, name) or getattr(other, name) for name in names})
