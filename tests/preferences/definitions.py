"""The papers' definitions, read literally. Nothing here comes from hclp."""

from itertools import permutations, product


def pareto_optimal(vectors, better):
    """Definition 1. `better[i](u, v)` is the strict order on criterion i."""

    def dominates(s, t):
        return s != t and all(u == v or better[i](u, v) for i, (u, v) in enumerate(zip(s, t, strict=True)))

    return {t for t in vectors if not any(dominates(s, t) for s in vectors)}


def closure(pairs):
    pairs = set(pairs)
    while more := {(a, d) for (a, b), (c, d) in product(pairs, pairs) if b == c} - pairs:
        pairs |= more
    return pairs


def g_preferred(vectors, better, importance):
    """Definition 5."""

    def dominates(s, t):
        differ = [i for i in range(len(s)) if s[i] != t[i]]
        return differ and all(
            better[i](s[i], t[i]) or any((j, i) in importance for j in differ) for i in differ
        )

    return {t for t in vectors if not any(dominates(s, t) for s in vectors)}


def b_preferred(vectors, better, importance):
    """Definition 4."""

    def precedes(s, t, order):
        return next((better[i](s[i], t[i]) for i in order if s[i] != t[i]), False)

    orders = [
        o for o in permutations(range(len(better))) if all(o.index(a) < o.index(b) for a, b in importance)
    ]
    return {t for t in vectors for order in orders if not any(precedes(s, t, order) for s in vectors)}


def is_below(first, second, orders, less, far_less):
    """Whether one sum of quantities is below another. `far_less` relates positions in `orders`."""

    def at_most(p, q, order):
        def count(bag, name):
            return sum(own == name or (name, own) in less for own in bag)

        return all(count(p, name) <= count(q, name) for name in order)

    def strictly(order):
        return at_most(first, second, order) and not at_most(second, first, order)

    return sorted(first) != sorted(second) and all(
        at_most(first, second, order) or any(strictly(orders[high]) for low, high in far_less if low == n)
        for n, order in enumerate(orders)
    )


def active_attributes(values, rules):
    """The least fixed point. A condition that an attribute is inactive is judged by the values."""
    active = set()
    while True:
        fired = {
            head
            for head, conditions in rules
            if all(values[n] == value and (n in active or value == "inactive") for n, value in conditions)
        }
        if fired == active:
            return active
        active = fired
