"""A problem's model, and the outside solver that takes it: CP-SAT if it can, else z3 and SCIP."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from hclp.engine.errors import resource_error
from hclp.engine.terms import Quotation, String, Term
from hclp.goals.soft_goals import as_written
from hclp.model.bounding import no_worse_than, with_implied_bounds
from hclp.model.comparators import Combination, Comparator
from hclp.model.evaluation import Model
from hclp.model.flattening import Flattener
from hclp.model.problem import Untranslatable
from hclp.model.reading import Reader
from hclp.model.space import Space
from hclp.model.stationary import with_stationary_reals
from hclp.solvers import worker
from hclp.solvers.back_end import BackEnd, Found, Request
from hclp.solvers.cp_sat.solving import CP_SAT
from hclp.solvers.outside.optimiser import Optimiser
from hclp.stores.linear import Form

# In combinations of values.
_WARNED_OF = 10**6
# With fewer unbounded integers, z3 is as quick.
_WORTH_PROBING = 8
_BOX = 2**22

# Reads further forms into a model, and gives what flattens them into objectives.
Extension = Callable[[Reader], Callable[[Flattener], Sequence[Form]]]


class Modelled:
    """`taken` is the model with the first back end that takes it. `refusals` say why others do not.

    `measured` are the terms that an `extension` reads.
    """

    def __init__(
        self,
        space: Space,
        comparator: Comparator,
        workers: int | None,
        measured: Sequence[Term] = (),
        extension: Extension = lambda reader: lambda flattener: (),
    ) -> None:
        self.taken: Optimiser | None = None
        self.refusals: list[Untranslatable] = []
        if comparator.combination is Combination.SQUARES and space.domains:
            space = Space(space.machine, with_stationary_reals(space))
        self._space, self._comparator, self._workers = space, comparator, workers
        if space.domains:
            worker.prepare(worker.FOR_CP_SAT)
        try:
            reader = Reader(space, is_metric=comparator.is_metric, measured=measured)
            self._prepare = extension(reader)
        except Untranslatable as refusal:
            self.refusals.append(refusal)
            return
        model = with_implied_bounds(reader.model, space.machine.check_limits)
        if len(model.unbounded) >= _WORTH_PROBING and not model.has_reals:
            model = self._probed(model)
        if model.has_reals or model.unbounded:
            self.refusals.append(
                Untranslatable("it has reals" if model.has_reals else "an integer has no bound")
            )
        else:
            self._offer(model, CP_SAT)
        if self.taken is None:
            from hclp.solvers.mixed.solving import MIXED

            worker.prepare(worker.FOR_Z3)
            self._offer(model, MIXED)

    def _probed(self, model: Model) -> Model:
        """Any solution bounds the best ones, as a schedule's end does its starts. One is sought in a box."""
        problem, poll = self._space.problem, self._space.machine.check_limits
        boxed = {variable: model.domains[variable].within(-_BOX, _BOX) for variable in model.unbounded}
        # Under `worst_case`, another part may give this one more room.
        is_bounding = self._comparator.combination is not Combination.LARGEST and (
            problem.rankings or problem.wishes
        )
        if not is_bounding or not all(own.size for own in boxed.values()):
            return model
        self._offer(replace(model, domains=model.domains | boxed), CP_SAT)
        probe, self.taken, self.refusals, points = self.taken, None, [], []
        if probe is not None:
            request = Request(probe.flat, probe.objectives, wants_first=True)
            probe.search(request, lambda news: points.append(news.point) if isinstance(news, Found) else None)
        if probe is None or not points:
            return model
        values = probe.checked(points[0])
        return with_implied_bounds(
            model, poll, no_worse_than(model, problem.wishes, probe.costs_at(values)[1], values)
        )

    def _offer(self, model: Model, back_end: BackEnd) -> None:
        try:
            self.taken = Optimiser(
                self._space, model, self._comparator, back_end, self._workers, self._prepare
            )
        except Untranslatable as refusal:
            self.refusals.append(refusal)

    def warn(self) -> None:
        """No back end takes it. If trying its values could take long, say which constraint is to blame."""
        space, refusal = self._space, self.refusals[-1]
        if space.size >= _WARNED_OF or any(own.kind.is_choice for own in space.problem.required.waiting):
            place, culprit = refusal.place, as_written(refusal.constraint or "true")
            culprit = String(place.text) if isinstance(place, Quotation) else culprit
            space.machine.warn_once(
                ("enumerating", culprit, String(refusal.reason), String(str(place or "")))
            )

    def optimiser(self) -> Optimiser:
        """For a problem that is known to have a model."""
        if self.taken is None:
            raise resource_error("solver")
        return self.taken
