"""The search for the members that rule a constraint out, or that cannot hold together."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from hclp.api.explanation.checking import Checker
from hclp.api.explanation.linear_cores import LinearCores
from hclp.api.explanation.members import Member
from hclp.api.explanation.quickxplain import Narrowing
from hclp.api.explanation.switched import Switched
from hclp.api.explanation.wording import Wording
from hclp.engine.machine import Machine
from hclp.solvers.cores import Outcome


class CoreSearch:
    """What is known of one core, at whatever point the work is stopped.

    `is_ruled_out` is None until it is known. The `subject`, if there is one, is not among the `members`.
    If it `has_background`, they rule it out only together with the variables' domains.
    """

    def __init__(
        self,
        machine: Machine,
        linear: LinearCores,
        subject: Member | None,
        by_planner: bool = False,
        switched: Switched | None = None,
    ) -> None:
        self._linear = None if by_planner else linear
        self._switched = None if by_planner else switched
        self.has_background = False
        self.subject = subject
        self.is_ruled_out: bool | None = None
        self.is_finished = False
        self._checker = Checker(machine, by_planner)
        self._narrowing: Narrowing | None = None

    @property
    def members(self) -> list[Member]:
        return [] if self._narrowing is None else self._narrowing.core

    @property
    def is_minimal(self) -> bool:
        return self._narrowing is not None and self._narrowing.is_minimal

    def run(self, attempts: Iterable[Sequence[Member]]) -> None:
        """Narrow the first of the `attempts` that will do; each holds those before it. Raises `Stopped`.

        If it is run again, it goes on from the core that it has.
        """
        if self._switched is not None and not (attempts := self._left_by(self._switched, list(attempts))):
            self.is_finished = True
            return
        checker, verdict = self._checker, None
        with checker.assuming([] if self.subject is None else [self.subject]):
            for attempt in attempts if self._narrowing is None else [self.members]:
                verdict, candidates = (False, attempt) if self.is_ruled_out else self._tried(attempt)
                if verdict is False:
                    self.is_ruled_out, self._narrowing = True, Narrowing(checker, candidates)
                    whole = [*checker.assumed, *candidates]
                    if self._linear and self._linear.takes(whole) and self._linear.is_circuit(whole):
                        self._narrowing.is_minimal = True
                    else:
                        self._narrowing.run()
                    break
        self.is_ruled_out, self.is_finished = None if verdict is None else not verdict, True

    def _left_by(self, switched: Switched, attempts: list[Sequence[Member]]) -> list[Sequence[Member]]:
        """Search the one model. The result is the attempts that are still to be made on the stores."""
        assumed = [] if self.subject is None else [self.subject]

        def on_core(core: list[Member]) -> None:
            self.is_ruled_out, self.has_background = True, True
            self._narrowing = Narrowing(self._checker, core)

        outcome = Outcome.UNKNOWN
        if switched.has_all(assumed):
            outcome = switched.narrow(
                assumed, attempts if self._narrowing is None else [self.members], on_core
            )
        self._switched = None
        if self._narrowing is None:
            if outcome is not Outcome.ALL_HOLD or not switched.has_all(attempts[-1]):
                return attempts
            self.is_ruled_out = False
        elif len(whole := [*assumed, *self.members]) == 1:
            # Then the domains are the whole reason.
            own = set(whole[0].variables)
            domains = [member for member in switched.background if not own.isdisjoint(member.variables)]
            attempts, self._narrowing = [[*domains, *self.members]], None
            self.has_background = False
            return attempts
        else:
            self._narrowing.is_minimal = outcome is Outcome.MINIMAL
        return []

    def _tried(self, attempt: Sequence[Member]) -> tuple[bool | None, Sequence[Member]]:
        """The verdict on an attempt and, if that is False, those of its members that are worth narrowing."""
        checker, linear = self._checker, self._linear
        if linear is not None and linear.takes(whole := [*checker.assumed, *attempt]):
            if (core := linear.core(whole)) is None:
                return True, attempt
            # z3 would blame a value as readily as the constraints that implied it.
            fewer = [member for member in core if member is not self.subject]
            if (
                all(m.kind in ("required", "asked", "kept", "near") for m in fewer)
                and checker.verdict_on(fewer) is False
            ):
                return False, fewer
        was_monotone = checker.is_monotone
        verdict = checker.verdict_on(attempt)
        checker.is_monotone = was_monotone
        return verdict, attempt

    def blame_values(self, wording: Wording) -> None:
        """``P =< 10`` is not impossible alone, though it is with the 18 that it was given for P."""
        alone = self.members if self.subject is None else [self.subject, *self.members]
        if not self.is_ruled_out or len(alone) != 1 or (found := wording.generalised(alone[0])) is None:
            return
        general, values = found
        checker = self._checker
        if self.subject is None:
            self._narrowing = Narrowing(checker, [general, *values])
            self._narrowing.run()
        else:
            with checker.assuming([general]):
                self.subject, self._narrowing = general, Narrowing(checker, values)
                self._narrowing.run()
