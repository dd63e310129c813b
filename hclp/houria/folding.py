"""Reductions that take items off the edge of a network without changing its optimum.

An item with a method whose outputs nobody else touches is *peeled*: it can run last, so it is enforced.
An item that shares only one variable with the rest lies on no cycle and is *folded* into an offer for
that variable: what is gained if the rest leaves the variable to it. Folding alone solves any network
shaped like a forest, in linear time, whatever its methods are.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from .items import Choice, Item, users_of, writable
from .rules import Method

_NOTHING_SHARED = object()


def peel(items: Sequence[Item]) -> tuple[Choice, list[Item]]:
    """The items that can be peeled one after another, with their methods, and the rest.

    Uniform items can all be enforced exactly when nothing is left.
    """
    users = users_of(items)
    peeled: Choice = {}
    queue = list(items)
    queued = set(items)
    for item in queue:
        queued.remove(item)
        for method in item.methods:
            if all(len(users[variable]) == 1 for variable in method.outputs):
                peeled[item] = method
                for variable in item.scope:
                    left = users[variable]
                    del left[item]
                    if len(left) == 1 and queued.isdisjoint(left):
                        queued.update(left)
                        queue.extend(left)
                break
    return peeled, [item for item in items if item not in peeled]


class Folding:
    """`kernel` is what peeling and folding leave of `items`; `unfold` extends a choice for it to them."""

    __slots__ = ("_bidder", "_offers", "_removed", "kernel")

    def __init__(self, items: Sequence[Item]) -> None:
        # Every plan passes through this loop, so it is flat.
        live = writable(items)
        users: dict[Hashable, list[Item]] = {}
        for item in items:
            for variable in item.scope:
                if variable in users:
                    users[variable].append(item)
                elif variable in live:
                    users[variable] = [item]
        degree = {variable: len(each) for variable, each in users.items()}
        price: dict[Hashable, int] = {}  # The best offer for each variable, and who made it.
        bidder: dict[Hashable, tuple[Item, Method]] = {}
        removed: dict[Item, tuple[Hashable, Method | None]] = {}  # With the method used if outbid.
        queue = list(items)
        queued = set(items)
        for item in queue:
            queued.remove(item)
            shared = [variable for variable in item.scope if degree.get(variable, 0) > 1]
            if len(shared) > 1:
                for method in item.methods:
                    for variable in method.outputs:
                        if degree[variable] > 1 or variable in price:
                            break
                    else:
                        removed[item] = (_NOTHING_SHARED, method)
                        break
                else:
                    continue
            else:
                link = shared[0] if shared else _NOTHING_SHARED
                gain_without = gain_with = 0
                method_without = method_with = None
                for method in item.methods:
                    gain = item.gain
                    writes_link = False
                    for variable in method.outputs:
                        if degree[variable] > 1:
                            writes_link = True
                        elif variable in price:
                            gain -= price[variable]
                    if not writes_link:
                        if gain > gain_without:
                            gain_without, method_without = gain, method
                    elif gain > gain_with:
                        gain_with, method_with = gain, method
                removed[item] = (link, method_without)
                if method_with is not None and gain_with - gain_without > price.get(link, 0):
                    price[link] = gain_with - gain_without
                    bidder[link] = (item, method_with)
            for variable in shared:
                degree[variable] -= 1
                if degree[variable] == 1:
                    for other in users[variable]:
                        if other not in removed and other not in queued:
                            queued.add(other)
                            queue.append(other)
        self._removed = removed
        self._bidder = bidder
        self._offers: list[Item] = []
        self.kernel: list[Item] = []
        if len(removed) < len(items):
            self.kernel = [item for item in items if item not in removed]
            for variable in dict.fromkeys([v for item in self.kernel for v in item.scope if v in price]):
                source = Method((), (variable,), tuple)
                self._offers.append(Item(bidder[variable][0].rule, (source,), False, price[variable]))
            self.kernel += self._offers

    def unfold(self, choice: Choice, written: set[Hashable]) -> None:
        """Add the removed items to `choice`, keeping `written` equal to its outputs."""
        for offer in self._offers:
            if choice.pop(offer, None) is not None:
                written.remove(offer.scope[0])
        bidder = self._bidder
        for item, (link, method) in reversed(self._removed.items()):
            if link in bidder and bidder[link][0] is item and link not in written:
                method = bidder[link][1]
            if method is not None:
                choice[item] = method
                written.update(method.outputs)
