"""CP-SAT on one flat model with different switches on, fixed so that its relaxation has their rows."""

from __future__ import annotations

from collections.abc import Sequence

from hclp.model import digits
from hclp.model.flat import Flat
from hclp.solvers.cp_sat import settings
from hclp.solvers.cp_sat.proto import model_texts
from hclp.solvers.cp_sat.solving import CP_SAT, library, may_be_presolved


class Switches:
    def __init__(self, flat: Flat, switches: Sequence[int]) -> None:
        self._switches, self._may_be_presolved = switches, may_be_presolved(flat)
        self._model = library().CpModelProto()
        self._model.merge_text_format("".join(model_texts(flat)))

    def can_be_on(self, chosen: Sequence[int]) -> bool | None:
        """With the others off. None if it cannot tell."""
        helper, on = library(), set(chosen)
        model = helper.CpModelProto()
        model.copy_from(self._model)
        literals = [own if own in on else ~own for own in self._switches]
        model.merge_text_format(f"constraints{{bool_and{{literals:{literals}}}}}")
        for text in settings.DECIDING:
            parameters, solver = helper.SatParameters(), helper.SolveWrapper()
            parameters.merge_text_format(text)
            parameters.cp_model_presolve &= self._may_be_presolved
            parameters.catch_sigint_signal = False
            solver.set_parameters(parameters)
            if (status := solver.solve(model).status) in (helper.OPTIMAL, helper.INFEASIBLE):
                return bool(status == helper.OPTIMAL)
        return None


def switches_of(flat: Flat, switches: Sequence[int], box: int) -> Switches | None:
    """Its unbounded integers are kept within `box` of 0. None if CP-SAT cannot take it."""
    flat = flat.fork()
    flat.bounds = [(-box if low is None else low, box if high is None else high) for low, high in flat.bounds]
    if flat.reals or CP_SAT.refusal(flat, ()) is not None:
        return None
    return Switches(digits.with_small_rows(flat), switches)
