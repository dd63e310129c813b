"""The undominated utilities of a part that is too large for best-first search, by CP-SAT."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import reduce

from hclp.preferences.best_first import DynamicProblem
from hclp.preferences.by_cp_sat import CpSatSubproblem
from hclp.preferences.magnitudes import Counts, combined
from hclp.preferences.subproblems import Bounds
from hclp.solvers.cp_sat.model import total
from hclp.solvers.cp_sat.solving import Valuation
from hclp.stores.linear import ABOVE, EQUAL, Form
from hclp.stores.rationals import ONE


def undominated(
    whole: CpSatSubproblem, bounds: Bounds, problem: DynamicProblem, met: Callable[[Valuation], None]
) -> Iterator[tuple[Counts, CpSatSubproblem]]:
    """Each such utility, and the model of the solutions that have it. `met` is told of the best so far.

    The greatest in the queue's order of urgency is undominated. Another must then exceed it in one
    count, and equal it in all the higher orders of magnitude.
    """
    rest, scale = whole.within(bounds, {}), problem.scale
    forms = [
        total(
            rest.model.counted(rest.model.equals(variable, value)).times(counts[n] * ONE)
            for variable, table in problem.utilities.items()
            for value, counts in table.items()
            if counts[n]
        ).plus(Form({}, constant * ONE))
        for n, constant in enumerate(problem.constant)
    ]
    urgency = [total(forms[n] for n in own).times(-ONE) for own, _ in scale.orders()]
    start = rest.within({}, {})
    while True:
        fork = rest.within({}, {})
        try:
            values = fork.least(urgency)
        finally:
            if fork.best is not None:
                met(fork.best)
        if values is None:
            return
        worths = (table[values[variable]] for variable, table in problem.utilities.items())
        utility = reduce(combined, worths, problem.constant)
        excesses = [form.minus(Form({}, count * ONE)) for form, count in zip(forms, utility, strict=True)]
        tied = start.within({}, {})
        for excess in excesses:
            tied.model.relate(excess, EQUAL)
        yield utility, tied
        if len(forms) == 1:
            return
        escapes = []
        for own, higher in scale.orders():
            for n in own:
                escapes.append(flag := rest.model.flag())
                rest.model.relate(excesses[n], ABOVE, [flag])
                for high in higher:
                    rest.model.relate(excesses[high], EQUAL, [flag])
        rest.model.clause(escapes)
