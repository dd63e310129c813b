"""One value for each variable, from those that the branches of a choice gave it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from hclp.engine.copying import substitute
from hclp.engine.order import identical
from hclp.engine.terms import CONS, Term, Var, deref, indicator_of, make_list, split_list
from hclp.folding.conditions import Branch
from hclp.folding.scope import Scope


class Merging:
    """`results` has what each branch bound of the variables that are older than its `spans` of the clock.

    `equalities` gains what a branch has to state of a constrained variable, where it cannot be bound.
    """

    def __init__(
        self, scope: Scope, results: Sequence[tuple[Branch, Mapping[Var, Term]]], spans: list[range]
    ) -> None:
        self._scope, self._spans = scope, spans
        self._branches = [branch for branch, _ in results]
        self._results = [values for _, values in results]
        self.equalities: list[tuple[Branch, Var, Term]] = []

    def bindings(self) -> list[tuple[Var, Term]]:
        scope = self._scope
        bound = dict.fromkeys(variable for values in self._results for variable in values)
        stated = {
            own for own in bound if own in scope.constrained and not all(own in r for r in self._results)
        }
        merged = [variable for variable in bound if variable not in stated]
        rows = []
        for branch, values in zip(self._branches, self._results, strict=True):
            # Where a variable is left unbound, another stands for it, since it is about to be bound.
            fresh: dict[Var, Term] = {own: scope.variable() for own in merged if own not in values}
            row = ("", *(values.get(variable, variable) for variable in bound))
            own = dict(
                zip(bound, (substitute(row, fresh, lambda same: same) if fresh else row)[1:], strict=True)
            )
            self.equalities += (
                (branch, variable, own[variable]) for variable in values if variable in stated
            )
            rows.append(own)
        return [(variable, self.merged([row[variable] for row in rows])) for variable in merged]

    def merged(self, terms: Sequence[Term]) -> Term:
        scope = self._scope
        first, *others = terms = list(map(deref, terms))
        if all(identical(first, other) for other in others):
            return first
        if type(first) is tuple and all(
            type(own) is tuple and indicator_of(own) == indicator_of(first) for own in others
        ):
            if first[0] != CONS or len(first) != 3:
                return (first[0], *map(self.merged, zip(*(own[1:] for own in terms), strict=True)))
            lists = list(map(split_list, terms))
            # Lists that differ in length are left whole, so that they go on sharing their tails.
            if (
                len({(len(items), isinstance(end, Var) and end in scope.symbols) for items, end in lists})
                == 1
            ):
                columns = zip(*(items for items, _ in lists), strict=True)
                return make_list(list(map(self.merged, columns)), self.merged([end for _, end in lists]))
        unbound = [own for own in terms if isinstance(own, Var) and own not in scope.symbols]
        local = [own for own in unbound if scope.is_born_in(own, self._spans)]
        is_constrained = any(own in scope.constrained for own in unbound)
        if len(set(local)) == len(terms) or (is_constrained and tuple not in map(type, terms)):
            return self._variable(terms, local, is_constrained=is_constrained)
        return scope.symbols.chosen(list(zip(self._branches, terms, strict=True)))

    def _variable(self, terms: Sequence[Term], local: Sequence[Var], *, is_constrained: bool) -> Var:
        """The branches exclude each other, so their own variables can be one."""
        scope, variable = self._scope, self._scope.variable()
        if is_constrained:
            scope.constrained[variable] = [each for own in local for each in scope.constrained.get(own, ())]
        for branch, term in zip(self._branches, terms, strict=True):
            if any(term is own for own in local) and term.ref is None:
                scope.bind([(term, variable)])
            else:
                self.equalities.append((branch, variable, term))
        return variable
