"""Every graph that ties with a best one, each once.

Parts are independent, so the ties of a network are the product of theirs. Within a part, the tied sets
of items are found first, then the ways of giving methods to each set.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

from hclp.faults import first_of

from .budget import Budget, Poll
from .items import Choice, Item, live_scopes, total_gain
from .parts import split
from .required import enforce_all
from .rules import Method
from .solving import solve


def tied_choices(items: Sequence[Item], best: Choice, poll: Poll) -> Iterator[Choice]:
    """`best`, which has the greatest gain, then all others that gain as much."""
    yield best
    parts = split(items)
    known = [[{item: best[item] for item in part if item in best}] for part in parts]
    sources = [_other_choices(part, first, poll) for part, (first,) in zip(parts, known, strict=True)]
    digits = [0] * len(parts)
    place = 0
    while place < len(parts):
        if poll is not None:
            poll()
        digits[place] += 1
        if digits[place] == len(known[place]):
            another = next(sources[place], None)
            if another is None:
                digits[place] = 0
                place += 1
                continue
            known[place].append(another)
        place = 0
        yield {
            item: method
            for choices, digit in zip(known, digits, strict=True)
            for item, method in choices[digit].items()
        }


def _other_choices(part: list[Item], best: Choice, poll: Poll) -> Iterator[Choice]:
    yield from _other_methods(best, poll)
    for choice in _other_sets(part, best, poll):
        yield choice
        yield from _other_methods(choice, poll)


def _other_sets(part: list[Item], best: Choice, poll: Poll) -> Iterator[Choice]:
    """One choice for each other set of items that gains as much as `best`."""
    if len(best) == len(part) and all(item.gain for item in part):
        return
    gain = total_gain(best)
    if gain and _compete_for_one_variable(part):
        for item in part:
            if item.gain == gain and item not in best:
                yield {item: item.methods[0]}
        return
    # Each entry: the items still allowed, those that must be kept, and the one set known among them.
    pending: list[tuple[list[Item], frozenset[Item], Choice]] = [(part, frozenset(), best)]
    while pending:
        allowed, kept, known = pending.pop()
        other = _another_set(allowed, kept, known, poll)
        if other is not None:
            yield other
            pivot = first_of(item for item in allowed if (item in known) != (item in other))
            with_pivot, without = (known, other) if pivot in known else (other, known)
            pending.append(([item for item in allowed if item is not pivot], kept, without))
            pending.append((allowed, kept | {pivot}, with_pivot))


def _compete_for_one_variable(part: list[Item]) -> bool:
    return all(len(scope) == 1 for scope in live_scopes(part)) and all(
        method.outputs for item in part for method in item.methods
    )


def _another_set(allowed: list[Item], kept: frozenset[Item], known: Choice, poll: Poll) -> Choice | None:
    # A bonus for being new, too small to outweigh any gain, brings out a tie that has a new item.
    unit = len(allowed) + 1
    premium = (total_gain(allowed) + 1) * unit
    copies = {}
    for item in allowed:
        gain = item.gain * unit + (item not in known) + premium * (item in kept)
        copies[Item(item.rule, item.methods, item.forced or item in kept, gain)] = item
    budget = Budget(poll=poll)
    budget.spend(1)
    solved = solve(list(copies), budget)
    assert solved is not None, "the known set is allowed"
    found = {copies[copy]: method for copy, method in solved[0].items()}
    if any(item not in known for item in found):
        return found
    # Any other tie is the known set without some items that gain nothing.
    spare = next((item for item in known if not item.gain and item not in kept), None)
    return None if spare is None else {item: method for item, method in known.items() if item is not spare}


def _other_methods(choice: Choice, poll: Poll) -> Iterator[Choice]:
    """The other graphs that enforce exactly the items of `choice`."""
    pending = [({item: item.methods for item in choice}, choice)]
    while pending:
        options, known = pending.pop()
        _drop_conflicting(options)
        item = next((item for item, methods in options.items() if len(methods) > 1), None)
        if item is None:
            continue
        others = {**options, item: [method for method in options[item] if method is not known[item]]}
        pending.append(({**options, item: (known[item],)}, known))
        copies = {Item(each.rule, methods, True): each for each, methods in others.items()}
        found = enforce_all(list(copies), poll)
        if found is not None:
            other = {copies[copy]: method for copy, method in found.items()}
            yield other
            pending.append((others, other))


def _drop_conflicting(options: dict[Item, Sequence[Method]]) -> None:
    """Remove the methods that write a variable which an item with a single method writes."""
    rivals: dict[Hashable, dict[Item, None]] = {}
    for item, methods in options.items():
        for method in methods:
            for variable in method.outputs:
                rivals.setdefault(variable, {})[item] = None
    decided = [item for item, methods in options.items() if len(methods) == 1]
    for item in decided:
        for variable in options[item][0].outputs:
            for rival in rivals[variable]:
                if len(options[rival]) > 1:
                    options[rival] = [method for method in options[rival] if variable not in method.outputs]
                    if len(options[rival]) == 1:
                        decided.append(rival)
