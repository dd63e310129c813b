"""Explanations in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from hclp.api.answer import GivenUp, is_news, with_place
from hclp.api.score import Score, amount_text
from hclp.syntax.operators import REQUIRED

if TYPE_CHECKING:
    from hclp.api.explanation.results import Explanation, Failure, Reason, Sacrifice, WhyNot

_MOST_SACRIFICES = 50
_MOST_LISTED = 50
_MOST_LISTED_IF_NOT_MINIMAL = 10
_MOST_CONTRASTS = 8
_LONGEST_INSTANCE = 160

_ORIGINS = {
    "kept": ", which is kept",
    "value": ", a value that this alternative gave it",
    "chosen": ", from the answer of best/1",
    "stored": ", which this alternative requires",
    "asked": ", which was asked for",
}

NO_JOURNAL = (
    "the answer could not be found again, so required constraints are shown as the store holds them; "
    "ask for the explanation with the query to see their source"
)
NOT_RUN_AGAIN = (
    "the program has changed since the query began, so it was not run again to see the other alternatives"
)
GOALS_AS_THEY_ARE = "goals in constraints were tried on the program as it is now, and not as it was"
AS_IT_IS = (
    "the program has changed since the query began: this compares its answer with the program as it is now"
)
NOT_PROVEN = "the answer is not proven best, so a constraint may have been given up for no reason"
BY_PLANNER = "where the planner alone decides, ruled out means that no solution graph enforces them all"
NOT_RANKED = "not every alternative was ranked before the search for the second was stopped"
NOT_REPEATED = "not every alternative was ranked, since that would repeat the program's side effects"
INCOMPARABLE = "a local comparator never compares two alternatives, so none comes second"
TOO_LONG_AFTERWARDS = "the goal was required before the query, since requiring it afterwards took too long"
ONLY_BEFOREHAND = (
    "the query as it stands cannot give this, because a cut, a test or a call of best/1 has chosen by then; "
    "it is the answer with the goal required beforehand"
)


def as_comments(lines: Iterable[str]) -> str:
    return "".join(f"% {part}\n" for line in lines for part in line.splitlines())


def _described(text: str, instance: str, file: str | None, line: int | None) -> str:
    shortened = instance if len(instance) <= _LONGEST_INSTANCE else instance[:_LONGEST_INSTANCE] + "..."
    if text == instance:
        return with_place(shortened, file, line)
    return with_place(text, file, line) + (f" ({shortened})" if is_news(instance, text) else "")


def reason_text(reason: Reason) -> str:
    # The formula that a rule of activity becomes is no help to a reader.
    instance = reason.text if reason.text.startswith("activate(") else reason.instance
    described = _described(reason.text, instance, reason.file, reason.line)
    if reason.kind == "required":
        is_labelled = reason.text.startswith((REQUIRED, "soft(", "("))
        return described if is_labelled else f"{REQUIRED} {described}"
    if reason.kind == "near":
        return f"{described}, which may miss by no more than {amount_text(reason.miss or 0)}"
    return described + _ORIGINS[reason.kind]


def _listed(prefix: str, items: Sequence[object], most: int = _MOST_LISTED) -> Iterator[str]:
    yield from (f"  {prefix}{item}" for item in islice(items, most))
    if len(items) > most:
        yield f"  and {len(items) - most} more"


def _reasons(reasons: Sequence[Reason], is_minimal: bool) -> Iterator[str]:
    return _listed("", reasons, _MOST_LISTED if is_minimal else _MOST_LISTED_IF_NOT_MINIMAL)


def _miss(sacrifice: Sacrifice) -> str:
    if sacrifice.miss is None or (sacrifice.miss_varies and not sacrifice.miss):
        return "is not met"
    if sacrifice.miss_varies:
        return f"misses by at least {amount_text(sacrifice.miss)}"
    return f"misses by {amount_text(sacrifice.miss)}" if sacrifice.miss else "just misses its strict bound"


def _sacrifice_lines(sacrifice: Sacrifice, comparator: str) -> Iterator[str]:
    soft = sacrifice.given_up
    opening = f"{_described(soft.text, sacrifice.instance, soft.file, soft.line)} {_miss(sacrifice)}"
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


def _costs(given_up: Sequence[GivenUp], lost_at: str | None, score: Score, most: int) -> Iterator[str]:
    """The level at which it lost comes first, and then the strongest."""
    ranks = {level: position for position, level in enumerate(score)}
    ordered = sorted(given_up, key=lambda soft: (soft.level != lost_at, ranks.get(soft.level, len(ranks))))
    return _listed("it gives up ", ordered, most)


def _loss(lost_at: str, contrasts: Sequence[str], score: Score, winning: Score) -> str:
    if lost_at not in score or lost_at not in winning:
        shown = [*contrasts[:_MOST_CONTRASTS], *["and more"] * (len(contrasts) > _MOST_CONTRASTS)]
        return f"on {lost_at}" + (f", with {', '.join(shown)}" if shown else "")
    own, theirs = amount_text(score[lost_at]), amount_text(winning[lost_at])
    satisfied = " satisfied" * score.comparator.startswith("satisfied")
    return f"at level {lost_at}, " + (
        f"with {own}{satisfied} against {theirs}"
        if own != theirs
        else f"narrowly, with {own}{satisfied} each"
    )


def explanation_lines(explanation: Explanation) -> Iterator[str]:
    score, sacrifices = explanation.score, explanation.sacrifices
    if score:
        yield f"score under {score.comparator}: {score}"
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
        yield f"  it lost {_loss(second.lost_at, second.contrasts, second.score, second.winning_score)}"
        yield from _costs(second.given_up, second.lost_at, second.score, _MOST_LISTED_IF_NOT_MINIMAL)
    if explanation.ranked and not explanation.runners_up and not ties:
        yield "the query has only one derivation, so no other came second"
    yield from explanation.remarks


def _conflict_lines(failure: Failure, opening: str) -> Iterator[str]:
    doubt = "" if failure.minimal else " (not proven minimal)"
    for position, (conflict, values) in enumerate(zip(failure.conflicts, failure.alternatives, strict=True)):
        what = "this cannot hold" if len(conflict) == 1 else "these cannot all hold"
        where = f"with {values}, " if values else "in another alternative, " * bool(position)
        yield f"{'' if position else opening}{where}{what}{doubt}:"
        yield from _reasons(conflict, failure.minimal)
    if not failure.complete:
        yield "other alternatives may have failed on other conflicts"


def failure_lines(failure: Failure) -> Iterator[str]:
    if failure.conflicts:
        yield from _conflict_lines(failure, "")
    elif failure.complete:
        yield "no required constraints are in conflict: the query fails on its other goals"
    else:
        yield "no conflict of required constraints was found, but not every alternative was examined"


def why_not_lines(why: WhyNot) -> Iterator[str]:
    if why.verdict == "same":
        yield f"this answer is already the best one with {why.goal}"
    elif why.answer is not None:
        yield f"the best answer{'' if why.answer.proven else ' found'} with {why.goal}: {why.answer}"
        if why.lost_at is not None:
            yield f"  it loses {_loss(why.lost_at, why.contrasts, why.answer.score, why.winning_score)}"
        elif why.verdict == "unknown":
            yield "  the search was stopped before it was known whether another answer beats it"
        else:
            yield "  it is as good" if why.verdict == "tied" else f"  it is better: {why.answer.score}"
        yield from _costs(why.costs, why.lost_at, why.answer.score, _MOST_LISTED)
        # Their instances have the other answer's values.
        gains = Counter(with_place(soft.text, soft.file, soft.line) for soft in why.gains)
        counted = [text + (f", {times} times" if times > 1 else "") for text, times in gains.items()]
        yield from _listed("in return it does not give up ", counted)
    elif why.failure is not None and why.verdict == "forbidden":
        yield from _conflict_lines(why.failure, f"no answer has {why.goal}, because ")
    elif why.verdict == "absent":
        yield f"no alternative of the program has {why.goal}"
    elif why.verdict == "undecided":
        yield f"it cannot be decided whether an answer has {why.goal}: that can be tried only on values, and"
        yield "the query leaves them open; ask with a constraint such as X > 1, or give a finite domain"
    else:
        yield f"no answer with {why.goal} was found before the search was stopped, but there may be one"
    yield from why.remarks
