"""The required finite-domain constraints of a query, over integers or any other constants.

A goal is read by `normal_forms`, turned by `rules` into a `network` of propagators over `cells`, and
kept by the `store`; `labelling` searches. The names here load on first use, so that recognising a
constraint with `vocabulary` costs nothing more.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hclp.stores.finite.domains import Domain, parse_domain
    from hclp.stores.finite.labelling import labelled
    from hclp.stores.finite.store import FiniteConstraint, FiniteDomain, domain_of, post_finite, restrict
    from hclp.stores.finite.vocabulary import is_finite_constraint

__all__ = [
    "Domain",
    "FiniteConstraint",
    "FiniteDomain",
    "domain_of",
    "is_finite_constraint",
    "labelled",
    "parse_domain",
    "post_finite",
    "restrict",
]

_HOMES = {
    "Domain": "domains",
    "parse_domain": "domains",
    "labelled": "labelling",
    "is_finite_constraint": "vocabulary",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'store')}"), name)
