"""Small random problems, and a brute-force reading of the definitions that shares no code with the searches."""

from dataclasses import dataclass
from itertools import product

from hypothesis import strategies as st

from hclp.lexicographic import Preference


@dataclass
class Problem:
    sizes: list
    tables: list
    # Triples of a variable, its parents, and the ranks for each tuple of the parents' values.
    orders: list

    def preferences(self):
        return [
            Preference(variable, ranks.__getitem__, parents) if parents else Preference(variable, ranks[()])
            for variable, parents, ranks in self.orders
        ]

    def assignments(self):
        return list(product(*map(range, self.sizes)))

    def allows(self, assignment):
        return all(tuple(assignment[v] for v in scope) in allowed for scope, allowed in self.tables)

    def solutions(self):
        return list(filter(self.allows, self.assignments()))

    def key(self, assignment):
        return tuple(
            ranks[tuple(assignment[p] for p in parents)][assignment[variable]]
            for variable, parents, ranks in self.orders
        )


def random_small_problem(random):
    count = random.choice([0, 1, 2, 3, 4, 4, 5, 5, 6, 6])
    sizes = [random.choice([1, 2, 3, 3, 4, 4] if count > 3 else [1, 2, 5, 9]) for _ in range(count)]

    def variables(arities):
        return tuple(random.randrange(count) for _ in range(random.choice(arities))) if count else ()

    def tuples(scope):
        return product(*(range(sizes[v]) for v in scope))

    tables, share = [], random.choice([0.5, 0.7, 0.85])
    for _ in range(random.randint(0, count + 2)):
        scope = variables([1, 2, 2, 2, 2, 3, 3, 4])
        tables.append((scope, [row for row in tuples(scope) if random.random() < share]))
    orders, arities = [], random.choice([[0], [0, 0, 1, 1, 2, 3]])
    for _ in range(random.randint(0, count + 1) if count else 0):
        variable, parents, is_strict = random.randrange(count), variables(arities), random.random() < 0.5
        size = sizes[variable]
        ranks = {
            given: random.sample(range(-3, 9), size) if is_strict else random.choices([-1, 0, 7], k=size)
            for given in tuples(parents)
        }
        orders.append((variable, parents, ranks))
    return Problem(sizes, tables, orders)


# Hypothesis's own draws favour empty tables, which leave nothing to search.
problems = st.randoms(use_true_random=True).map(random_small_problem)


class GenerateAndTest:
    """The least that a network can be: no propagation, no optional member, and marks that are not numbers."""

    def __init__(self, sizes, allows):
        self.sizes = sizes
        self.allows = allows
        self.domains = tuple((1 << size) - 1 for size in sizes)

    def domain(self, variable):
        assert all(self.domains) or not all(self.sizes), "used after a wipe-out"
        return self.domains[variable]

    def restrict(self, variable, mask):
        kept = self.domain(variable) & mask
        self.domains = (*self.domains[:variable], kept, *self.domains[variable + 1 :])
        return kept != 0

    def mark(self):
        return self.domains

    def undo(self, mark):
        self.domains = mark

    def accepts(self):
        assert all(domain.bit_count() == 1 for domain in self.domains)
        return self.allows([domain.bit_length() - 1 for domain in self.domains])


class Refuting(GenerateAndTest):
    """Fails on a domain that has none of its `possible` values, but removes no value."""

    def __init__(self, sizes, allows, possible):
        super().__init__(sizes, allows)
        self.possible = possible

    def restrict(self, variable, mask):
        return super().restrict(variable, mask) and self.domains[variable] & self.possible[variable] != 0


def domains_of(network):
    return [network.domain(variable) for variable in range(len(network.sizes))]
