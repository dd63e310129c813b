"""What an answer says of its wishes: those that it gave up, and the values of its objectives."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from hclp.engine.terms import Number
from hclp.syntax.spelling import number_text

# A longer list is summed up, as is each rule in it that has more than a few.
_MOST_LISTED, _FEW = 20, 2
_WIDTH_OF_EXAMPLES = 160


@dataclass(frozen=True)
class GivenUp:
    """A soft constraint that an answer does not meet.

    `text` is the labelled constraint as written. `instance` is the constraint with the answer's values
    in it, if they are all known. `file` and `line` are None for a constraint that the program built.
    One that has no `name` has an `origin`, unless it is the query's own: the head of its clause and the
    generators of its loops, with the answer's values.
    """

    level: str
    text: str
    instance: str | None
    file: str | None
    line: int | None
    weight: Number = field(default=1, compare=False)
    name: str | None = None
    origin: str | None = field(default=None, compare=False)
    # As `text`, without the name and the weight.
    _rule: str | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        return described(self, self.instance)


@dataclass(frozen=True)
class Objective:
    """`value` is that of its expression, or None if that varies over the answer. The rest are as above."""

    level: str
    text: str
    value: Number | None
    file: str | None
    line: int | None
    weight: Number = 1
    name: str | None = None
    origin: str | None = None
    _rule: str | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        value = "varies" if self.value is None else f"is {number_text(self.value)}"
        return f"{described(self, None)} {value}"


def with_place(text: str, file: str | None, line: int | None) -> str:
    return text if file is None else f"{text} at {file}:{line}"


def with_name(text: str, name: str | None) -> str:
    return text if name is None else f"{name}: {text}"


def is_news(instance: str, text: str) -> bool:
    """Whether an instance of a constraint says more than its text does."""
    return "".join(instance.split()) not in "".join(text.split())


def described(wish: GivenUp | Objective, instance: str | None) -> str:
    text = wish.text
    if wish._rule is not None:
        text = wish._rule + (f" weight {number_text(wish.weight)}" if wish.weight != 1 else "")
    shown = f" ({instance})" if instance is not None and is_news(instance, text) else ""
    origin = "" if wish.origin is None else f" in {wish.origin}"
    return with_name(with_place(text, wish.file, wish.line), wish.name) + shown + origin


def wish_lines(given_up: Sequence[GivenUp], objectives: Sequence[Objective], *, full: bool) -> list[str]:
    lines, is_short = list[str](), False
    for opening, wishes in (("gave up ", given_up), ("", objectives)):
        whole = own = list(counted(wishes))
        if len(whole) > _MOST_LISTED and not full:
            own = list(_by_rule(wishes))
            own[_MOST_LISTED:] = [f"more, of {len(own) - _MOST_LISTED} other rules"] * (
                len(own) > _MOST_LISTED
            )
        lines += (opening + line for line in own)
        is_short |= own != whole
    return lines + ["--full lists each, as do :set full on and report(full=True)"] * is_short


def counted(wishes: Iterable[object]) -> Iterator[str]:
    return (text + (f", {n} times" if n > 1 else "") for text, n in Counter(map(str, wishes)).items())


def _by_rule(wishes: Sequence[GivenUp | Objective]) -> Iterator[str]:
    rules: dict[tuple[str, str], list[GivenUp | Objective]] = {}
    for wish in wishes:
        rule = "constraints that were built" if wish.file is None else wish._rule or wish.text
        rules.setdefault((wish.level, with_place(rule, wish.file, wish.line)), []).append(wish)
    for (level, rule), own in rules.items():
        if len(own) <= _FEW:
            yield from counted(own)
            continue
        rule = rule if rule.startswith(level) else f"{level} {rule}"
        if isinstance(own[0], GivenUp):
            total = f"of weight {_sum([wish.weight for wish in own])} in all"
        else:
            values = [getattr(wish, "value", None) for wish in own]
            total = "whose values vary" if None in values else f"whose values add up to {_sum(values)}"
        yield f"{len(own)} of {rule}, {total}{_examples(own)}"


def _sum(amounts: Sequence[Any]) -> str:
    from hclp.stores.rationals import number, rational

    return number_text(number(sum((rational(each) for each in amounts), rational(0))))


def _examples(wishes: Sequence[GivenUp | Objective]) -> str:
    known = list(dict.fromkeys(filter(None, (wish.name or wish.origin for wish in wishes))))
    shown: list[str] = []
    while known and sum(map(len, shown)) < _WIDTH_OF_EXAMPLES:
        shown.append(known.pop(0))
    return (": " + "; ".join(shown + ["..."] * bool(known))) * bool(shown)
