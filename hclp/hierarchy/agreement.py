"""What the derivations of one goal must have in common before their preferences can be compared."""

from __future__ import annotations

from collections.abc import Sequence

from hclp.engine.errors import error
from hclp.engine.terms import Term
from hclp.model.statements import Statement, Utility
from hclp.preferences.criteria import Criteria
from hclp.stores.rationals import number


class Agreement:
    """Every derivation is checked, beaten or not, so that an error does not depend on which one wins."""

    def __init__(self) -> None:
        self.criteria: Criteria | None = None
        self._number: Term = None
        self._quantity: Term = None

    def check(self, statements: Sequence[Statement]) -> None:
        if self.criteria is None:
            self.criteria = Criteria(statements)
        elif statements or self.criteria.names:
            self.criteria.check_same(Criteria(statements))
        for place, worth in (
            (s.place, w) for s in statements if isinstance(s, Utility) for w in s.worth.values()
        ):
            if type(worth) is tuple:
                self._quantity = worth[0]
            else:
                self._number = number(worth)
            if self._number is not None and self._quantity is not None:
                raise error(("mixed_utilities", self._number, self._quantity), place)
