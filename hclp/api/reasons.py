"""Explanations as data, and in words. `hclp.api.explanation` finds them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from hclp.api.display import Displayed
from hclp.api.given_up import GivenUp, Objective, described, is_news, with_name, with_place
from hclp.api.rounding import rounded
from hclp.api.score import Score, amount_text
from hclp.api.serialisation import json_line
from hclp.engine.terms import Number
from hclp.model.options import COUNTING_WHAT_IS_MET
from hclp.syntax.operators import REQUIRED

_MOST_SACRIFICES = 50
_MOST_LISTED = 50
_MOST_LISTED_IF_NOT_MINIMAL = 10
_MOST_CONTRASTS = 8
_MOST_ALIKE = 4
_LONGEST_INSTANCE = 160

_ORIGINS = {
    "kept": ", which is kept",
    "value": ", a value that this alternative gave it",
    "chosen": ", from the answer of best/1",
    "stored": ", which this alternative requires",
    "asked": ", which was asked for",
}


@dataclass(frozen=True)
class Reason:
    """One member of a set that cannot all hold. The kinds are these:

    ========  ======================================================================================
    required  a required constraint
    kept      a soft constraint that the answer meets
    near      a soft constraint that is given up too, held to missing by no more than `miss`
    objective an objective, held to being no worse than its value, which is `miss`
    value     a value that the derivation gave a variable, by unification or labelling
    chosen    a value or a constraint from the answer of an inner call of best/1
    stored    a constraint in the derivation's store whose source is not known
    asked     the goal of `Answer.why_not`
    ========  ======================================================================================

    `text` is as written. `instance` is the bare constraint, with the values that it was given and with
    names for its variables that hold across the explanation.
    `name` is the one that it was given with ``named``.
    """

    kind: str
    text: str
    instance: str
    file: str | None = None
    line: int | None = None
    miss: Number | None = None
    name: str | None = None

    def __str__(self) -> str:
        return with_name(_reason_text(self), self.name)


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


@dataclass(frozen=True, repr=False)
class Explanation(Displayed):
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
    objectives: tuple[Objective, ...] = ()

    @property
    def runner_up(self) -> RunnerUp | None:
        """That of the query or, if it has none, of the last call of best/1 that has."""
        return self.runners_up[-1] if self.runners_up else None

    def report(self, *, digits: int | None = None) -> str:
        """Lines that start with ``%``."""
        return as_comments(_explanation_lines(self), digits)

    def to_json(self) -> str:
        return json_line(self)

    __str__ = report


@dataclass(frozen=True)
class FailedGoal:
    """A goal that failed in the clause at `file` and `line`, `within` a round of a loop or a call.

    If it is a look-up, the `nearest` is one that holds and differs from it in one constant.
    """

    text: str
    file: str | None
    line: int | None
    within: str | None
    nearest: str | None


@dataclass(frozen=True, repr=False)
class Failure(Displayed):
    """Each of the `conflicts` is a set of required constraints and values on which a derivation failed.

    If `minimal`, none can do without any of its members. If `complete`, no derivation had another conflict
    that holds none of these. For each conflict, `alternatives` has the values that the query's variables
    had by then, as in ``L = swift``; it is empty if they had none, or if derivations share the conflict.
    With no conflict, `goal` is the one at which the query got furthest, if that is known.
    """

    conflicts: tuple[tuple[Reason, ...], ...]
    alternatives: tuple[str, ...]
    minimal: bool
    complete: bool
    goal: FailedGoal | None = None

    def report(self, *, digits: int | None = None) -> str:
        """Lines that start with ``%``."""
        return as_comments(_failure_lines(self), digits)

    def to_json(self) -> str:
        return json_line(self)

    __str__ = report


def as_comments(lines: Iterable[str], digits: int | None) -> str:
    return rounded("".join(f"% {part}\n" for line in lines for part in line.splitlines()), digits)


def _shortened(instance: str) -> str:
    return instance if len(instance) <= _LONGEST_INSTANCE else instance[:_LONGEST_INSTANCE] + "..."


def _described(text: str, instance: str, file: str | None, line: int | None) -> str:
    shortened = _shortened(instance)
    if text == instance:
        return with_place(shortened, file, line)
    return with_place(text, file, line) + (f" ({shortened})" if is_news(instance, text) else "")


def _reason_text(reason: Reason) -> str:
    # The formula that a rule of activity becomes is no help to a reader.
    instance = reason.text if reason.text.startswith("activate(") else reason.instance
    described = _described(reason.text, instance, reason.file, reason.line)
    if reason.kind == "required":
        is_labelled = reason.text.startswith((REQUIRED, "soft(", "("))
        return described if is_labelled else f"{REQUIRED} {described}"
    if reason.kind == "objective":
        return f"{described}, which would be worse than its {amount_text(reason.miss or 0)}"
    if reason.kind == "near":
        return f"{described}, which may miss by no more than {amount_text(reason.miss or 0)}"
    return described + _ORIGINS[reason.kind]


def listed(prefix: str, items: Sequence[object], most: int = _MOST_LISTED) -> Iterator[str]:
    yield from (f"  {prefix}{item}" for item in islice(items, most))
    if len(items) > most:
        yield f"  and {len(items) - most} more"


def _reasons(reasons: Sequence[Reason], is_minimal: bool) -> Iterator[str]:
    """Many instances of one requirement are one line."""
    sources = [
        (own.text, own.file, own.line, own.name) if own.kind == "required" else None for own in reasons
    ]
    counts, seen, lines = Counter(sources), set[object](), []
    for reason, source in zip(reasons, sources, strict=True):
        if source is None or counts[source] <= _MOST_ALIKE:
            lines.append(str(reason))
        elif source not in seen:
            seen.add(source)
            lines.append(f"{reason}, and {counts[source] - 1} more like it")
    return listed("", lines, _MOST_LISTED if is_minimal else _MOST_LISTED_IF_NOT_MINIMAL)


def _miss(sacrifice: Sacrifice) -> str:
    if sacrifice.miss is None or (sacrifice.miss_varies and not sacrifice.miss):
        return "is not met"
    if sacrifice.miss_varies:
        return f"misses by at least {amount_text(sacrifice.miss)}"
    return f"misses by {amount_text(sacrifice.miss)}" if sacrifice.miss else "just misses its strict bound"


def _sacrifice_lines(sacrifice: Sacrifice, comparator: str) -> Iterator[str]:
    soft = sacrifice.given_up
    instance = _shortened(sacrifice.instance) if is_news(sacrifice.instance, soft.text) else None
    opening = f"{described(soft, instance)} {_miss(sacrifice)}"
    if sacrifice.ruled_out is None:
        yield f"{opening}; what rules it out could not be decided"
    elif not sacrifice.ruled_out and sacrifice.miss_varies:
        yield f"{opening}; the answer leaves its values open, since they are equally good under {comparator}"
    elif not sacrifice.ruled_out:
        yield f"{opening}; nothing rules it out, but meeting it was found no better under {comparator}"
    elif not sacrifice.reasons:
        yield f"{opening}; it is impossible on its own"
    else:
        yield f"{opening}; it is ruled out by" + ("" if sacrifice.minimal else " these (not proven minimal)")
        yield from _reasons(sacrifice.reasons, sacrifice.minimal)


def cost_lines(
    given_up: Sequence[GivenUp], lost_at: str | None, score: Score, most: int = _MOST_LISTED
) -> Iterator[str]:
    """The level at which it lost comes first, and then the strongest."""
    ranks = {level: position for position, level in enumerate(score)}
    ordered = sorted(given_up, key=lambda soft: (soft.level != lost_at, ranks.get(soft.level, len(ranks))))
    return listed("it gives up ", ordered, most)


def loss_text(lost_at: str, contrasts: Sequence[str], score: Score, winning: Score) -> str:
    if lost_at not in score or lost_at not in winning:
        shown = [*contrasts[:_MOST_CONTRASTS], *["and more"] * (len(contrasts) > _MOST_CONTRASTS)]
        return f"on {lost_at}" + (f", with {', '.join(shown)}" if shown else "")
    own, theirs = amount_text(score[lost_at]), amount_text(winning[lost_at])
    satisfied = " satisfied" * (score.comparator in COUNTING_WHAT_IS_MET)
    return f"at level {lost_at}, " + (
        f"with {own}{satisfied} against {theirs}"
        if own != theirs
        else f"narrowly, with {own}{satisfied} each"
    )


def _explanation_lines(explanation: Explanation) -> Iterator[str]:
    score, sacrifices = explanation.score, explanation.sacrifices
    if score:
        yield f"score under {score.comparator}: {score}"
    yield from listed("", explanation.objectives)
    if not sacrifices:
        yield "nothing was given up"
    for sacrifice in sacrifices[:_MOST_SACRIFICES]:
        yield from _sacrifice_lines(sacrifice, score.comparator)
    if len(sacrifices) > _MOST_SACRIFICES:
        yield f"and {len(sacrifices) - _MOST_SACRIFICES} more were given up"
    if (ties := explanation.ties) and not explanation.ranked:
        yield "other alternatives are as good"
    elif ties:
        others = "1 other alternative is" if ties == 1 else f"{ties} other alternatives are"
        yield f"{others} as good"
    for second in explanation.runners_up[-_MOST_LISTED:]:
        within = "" if second.within is None else f" in best({second.within})"
        yield f"second{'' if second.proven else ' so far'}{within}: {second.text}"
        yield f"  it lost {loss_text(second.lost_at, second.contrasts, second.score, second.winning_score)}"
        yield from cost_lines(second.given_up, second.lost_at, second.score, _MOST_LISTED_IF_NOT_MINIMAL)
    if explanation.ranked and not explanation.runners_up and not ties:
        yield "the query has only one derivation, so no other came second"
    yield from explanation.remarks


def conflict_lines(failure: Failure, opening: str) -> Iterator[str]:
    doubt = "" if failure.minimal else " (not proven minimal)"
    for position, (conflict, values) in enumerate(zip(failure.conflicts, failure.alternatives, strict=True)):
        what = "this cannot hold" if len(conflict) == 1 else "these cannot all hold"
        where = f"with {values}, " if values else "in another alternative, " * bool(position)
        yield f"{'' if position else opening}{where}{what}{doubt}:"
        yield from _reasons(conflict, failure.minimal)
    if not failure.complete:
        yield "other alternatives may have failed on other conflicts"


def _failure_lines(failure: Failure) -> Iterator[str]:
    if failure.conflicts:
        yield from conflict_lines(failure, "")
    elif failure.complete:
        yield "no required constraints are in conflict: the query fails on its other goals"
    else:
        yield "no conflict of required constraints was found, but not every alternative was examined"
        yield "a longer time limit may find one"
    if (goal := failure.goal) is not None:
        yield f"the furthest goal that fails is {with_place(_shortened(goal.text), goal.file, goal.line)}"
        if goal.within is not None:
            yield f"  in {_shortened(goal.within)}"
        if goal.nearest is not None:
            yield f"  the nearest that holds is {_shortened(goal.nearest)}"
