"""The problem that every solver here works on: choose methods for items so as to gain the most.

Levels and weights become one Python integer an item, its gain, in a mixed radix where a unit of one
level exceeds everything weaker put together. The integers are unbounded, so nothing rounds.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from math import lcm
from typing import Any

from .linear import divide
from .rules import REQUIRED, LabelWeight, Method, Rule


class Item:
    """A rule, perhaps with fewer methods than it has, and what enforcing it is worth.

    `forced` items must be enforced, whatever their level. `scope` holds the variables of all the
    methods. An item is `uniform` when every method mentions all of them: then which items can be
    enforced together does not depend on a search among their methods.
    """

    __slots__ = ("forced", "gain", "methods", "rule", "scope", "uniform")

    def __init__(self, rule: Rule, methods: Sequence[Method], forced: bool, gain: int = 0) -> None:
        self.rule = rule
        self.methods = methods
        self.forced = forced
        self.gain = gain
        self.uniform = True
        self.scope = scope = methods[0].variables if methods else ()
        for method in methods:
            if method.variables is not scope:
                self.scope = tuple(dict.fromkeys([v for each in methods for v in each.variables]))
                self.uniform = all(len(each.variables) == len(self.scope) for each in methods)
                break


Choice = dict[Item, Method]


def items_of(rules: Iterable[Rule]) -> list[Item]:
    items = []
    for rule in dict.fromkeys(rules):
        methods = rule.methods
        for method in methods:
            if method.outputs and not method.variables:
                methods = tuple([each for each in methods if each.variables or not each.outputs])
                break
        items.append(Item(rule, methods, rule.level == REQUIRED))
    return items


def total_gain(items: Iterable[Item]) -> int:
    return sum([item.gain for item in items])


def users_of(items: Iterable[Item]) -> dict[Hashable, dict[Item, None]]:
    """The items that mention each variable, in their order."""
    users: dict[Hashable, dict[Item, None]] = {}
    for item in items:
        for variable in item.scope:
            users.setdefault(variable, {})[item] = None
    return users


def writable(items: Iterable[Item]) -> set[Hashable]:
    return {variable for item in items for method in item.methods for variable in method.outputs}


def live_scopes(items: Sequence[Item]) -> list[list[Hashable]]:
    """Each item's scope without the variables that none of `items` can write, which are constants."""
    live = writable(items)
    return [[variable for variable in item.scope if variable in live] for item in items]


class Scale:
    """Sets the gains of `items` from `weights` (0 for one that does not count), and reads sums back."""

    __slots__ = ("_forced", "_units")

    def __init__(self, items: Sequence[Item], weights: Sequence[Any]) -> None:
        by_level: dict[int, list[tuple[Item, Any]]] = {}
        for item, weight in zip(items, weights, strict=True):
            item.gain = 0
            if weight and item.rule.level != REQUIRED:
                by_level.setdefault(item.rule.level, []).append((item, weight))
        self._units: list[tuple[int, int, int]] = []  # Level, unit and denominator, weakest first.
        unit = 1
        for level in sorted(by_level, reverse=True):
            members = by_level[level]
            denominator = 1
            for _, weight in members:
                if type(weight) is not int:
                    ratios = [(item, each.as_integer_ratio()) for item, each in members]
                    denominator = lcm(*[int(below) for _, (_, below) in ratios])
                    members = [(item, int(above * denominator // below)) for item, (above, below) in ratios]
                    break
            self._units.append((level, unit, denominator))
            total = unit
            for item, weight in members:
                item.gain = weight * unit
                total += item.gain
            unit = total
        self._forced = unit
        for item in items:
            if item.forced:
                item.gain += unit

    def label_weight(self, gain: int, levels: int) -> LabelWeight:
        """The sums of weights, level by level, that add up to `gain`."""
        totals = [0] * levels
        gain %= self._forced
        for level, unit, denominator in reversed(self._units):
            digit, gain = divmod(gain, unit)
            totals[level - 1] = divide(digit, denominator)
        return tuple(totals)
