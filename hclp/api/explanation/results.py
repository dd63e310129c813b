"""Explanations as data. `hclp.api.explanation.reports` words them."""

from __future__ import annotations

from dataclasses import dataclass

from hclp.api.answer import Answer, GivenUp
from hclp.api.explanation import reports
from hclp.api.score import Score
from hclp.api.serialisation import json_line
from hclp.engine.terms import Number


@dataclass(frozen=True)
class Reason:
    """One member of a set that cannot all hold. The kinds are these:

    ========  ======================================================================================
    required  a required constraint
    kept      a soft constraint that the answer meets
    near      a soft constraint that is given up too, held to missing by no more than `miss`
    value     a value that the derivation gave a variable, by unification or labelling
    chosen    a value or a constraint from the answer of an inner call of best/1
    stored    a constraint in the derivation's store whose source is not known
    asked     the goal of `Answer.why_not`
    ========  ======================================================================================

    `text` is as written. `instance` is the bare constraint, with the values that it was given and with
    names for its variables that hold across the explanation.
    """

    kind: str
    text: str
    instance: str
    file: str | None = None
    line: int | None = None
    miss: Number | None = None

    def __str__(self) -> str:
        return reports.reason_text(self)


@dataclass(frozen=True)
class Sacrifice:
    """A soft constraint that was given up, and the `reasons` that cannot hold together with it.

    `instance` has the names that the reasons use. An arithmetic relation has a `miss`, which is the least
    there can be if it `miss_varies` over the answer's values. With no reasons, it is impossible alone if
    `ruled_out`; that is False if nothing rules it out, and None if that could not be decided.
    """

    given_up: GivenUp
    instance: str
    miss: Number | None
    miss_varies: bool
    ruled_out: bool | None
    reasons: tuple[Reason, ...]
    minimal: bool


@dataclass(frozen=True)
class RunnerUp:
    """The best answer of the best derivation that lost, to the query or `within` a call of best/1.

    If the query has only one derivation, it is the next best valuation of its finite domains.

    It was `lost_at` a level, where `score` is worse than `winning_score`, or else on a preference:
    ``lexicographic entry N``, ``criteria`` or ``utilities``, where the `contrasts` name the values that
    differ. Unless `proven`, a better loser may exist.
    """

    text: str
    score: Score
    winning_score: Score
    lost_at: str
    contrasts: tuple[str, ...]
    given_up: tuple[GivenUp, ...]
    within: str | None
    proven: bool


@dataclass(frozen=True)
class Explanation:
    """`sacrifices` go with the answer's `given_up`. `runners_up` has one for each search that had a loser.

    `ties` counts the query's other derivations that are known to be as good; all are known if `ranked`.
    `remarks` say what limits the explanation.
    """

    score: Score
    sacrifices: tuple[Sacrifice, ...]
    runners_up: tuple[RunnerUp, ...]
    ties: int
    ranked: bool
    remarks: tuple[str, ...]

    @property
    def runner_up(self) -> RunnerUp | None:
        """That of the query or, if it has none, of the last call of best/1 that has."""
        return self.runners_up[-1] if self.runners_up else None

    def report(self) -> str:
        """Lines that start with ``%``."""
        return reports.as_comments(reports.explanation_lines(self))

    def to_json(self) -> str:
        return json_line(self)

    __str__ = report


@dataclass(frozen=True)
class Failure:
    """Each of the `conflicts` is a set of required constraints and values on which a derivation failed.

    If `minimal`, none can do without any of its members. If `complete`, no derivation had another conflict
    that holds none of these. For each conflict, `alternatives` has the values that the query's variables
    had by then, as in ``L = swift``; it is empty if they had none, or if derivations share the conflict.
    """

    conflicts: tuple[tuple[Reason, ...], ...]
    alternatives: tuple[str, ...]
    minimal: bool
    complete: bool

    def report(self) -> str:
        """Lines that start with ``%``."""
        return reports.as_comments(reports.failure_lines(self))

    def to_json(self) -> str:
        return json_line(self)

    __str__ = report


@dataclass(frozen=True)
class WhyNot:
    """`answer` is the best in which the `goal` holds. If there is none, `failure` says what forbids it.

    The `verdict` is one of: same (it is the answer that was asked about), tied, worse, better, forbidden,
    absent (no derivation gives it), undecided (the goal needs values that the query leaves open), unknown
    (a limit was reached first). A worse one was `lost_at` a level or a preference, with `contrasts`, as in
    `RunnerUp`. `costs` are given up by it alone, and `gains` by the other alone.
    """

    goal: str
    verdict: str
    answer: Answer | None
    winning_score: Score
    lost_at: str | None = None
    contrasts: tuple[str, ...] = ()
    costs: tuple[GivenUp, ...] = ()
    gains: tuple[GivenUp, ...] = ()
    failure: Failure | None = None
    remarks: tuple[str, ...] = ()

    def report(self) -> str:
        """Lines that start with ``%``."""
        return reports.as_comments(reports.why_not_lines(self))

    def to_json(self) -> str:
        return json_line(vars(self) | {"answer": None if self.answer is None else self.answer._members()})

    __str__ = report
