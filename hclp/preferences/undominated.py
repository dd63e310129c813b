"""The undominated utilities of a part that is too large for best-first search, by an outside solver."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import reduce

from hclp.model.flat import Flat, Point, constant, counted, difference, weighted
from hclp.preferences.best_first import DynamicProblem
from hclp.preferences.by_model import CriteriaModel
from hclp.preferences.magnitudes import Counts, combined
from hclp.preferences.subproblems import Bounds
from hclp.stores.linear import ABOVE, EQUAL


def undominated(
    model: CriteriaModel, bounds: Bounds, problem: DynamicProblem, met: Callable[[Point], None]
) -> Iterator[tuple[Counts, Flat]]:
    """Each such utility, and the solutions that have it. `met` is told of the best so far.

    The greatest in the queue's order of urgency is undominated. Another must then exceed it in one
    count, and equal it in all the higher orders of magnitude.
    """
    start, scale, encoding = model.within(model.flat, bounds, {}), problem.scale, model.optimiser.encoding
    worths = [
        (counts, counted(encoding.has_value(start, variable, value)))
        for variable, table in problem.utilities.items()
        for value, counts in table.items()
    ]
    forms = [
        weighted(((counts[n], is_it) for counts, is_it in worths), own)
        for n, own in enumerate(problem.constant)
    ]
    urgency = [weighted((-1, forms[n]) for n in own) for own, _ in scale.orders()]
    rest = start.fork()
    while (point := model.optimiser.least(rest, urgency, met)) is not None:
        values = encoding.values(point)
        utility = reduce(
            combined, (table[values[v]] for v, table in problem.utilities.items()), problem.constant
        )
        excesses = [difference(form, constant(count)) for form, count in zip(forms, utility, strict=True)]
        tied = start.fork()
        for excess in excesses:
            tied.relate(excess, EQUAL)
        yield utility, tied
        if len(forms) == 1:
            return
        escapes = []
        for own, higher in scale.orders():
            for n in own:
                escapes.append(flag := rest.flag())
                rest.relate(excesses[n], ABOVE, [flag])
                for high in higher:
                    rest.relate(excesses[high], EQUAL, [flag])
        rest.clause(escapes)
