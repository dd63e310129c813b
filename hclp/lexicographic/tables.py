"""A network of table constraints, under arc consistency, forward checking or plain checking.

Domains lie side by side in wide integers, the *words*, each with a spare zero bit above it, its
*guard*. What a domain supports is laid out the same way, so one `&` revises all the neighbours in a
word. Adding a word of full domains carries into the guard of every domain that is not empty, so one
sum finds a wipe-out, and another finds the variables that changed.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import prod
from typing import NamedTuple

from .network import mask_of
from .supports import Relation, Supports, binary_rows, without_repeats

Table = tuple[Sequence[int], Iterable[Sequence[int]]]

CONSISTENCIES = ("arc", "forward_checking", "none")

# Up to about this width, an operation on an integer costs little more than dispatching it.
WORD_BITS = 1024
# All the remembered supports of a network share this much memory: 64 MB.
CACHE_BITS = 1 << 29
ENTRY_OVERHEAD_BITS = 1000
# A domain of 30 values is seldom met twice, but each of these parts of it soon is.
LOW, MIDDLE, HIGH = 1023, 1023 << 10, -1 << 20


class _Field(NamedTuple):
    """Where a variable's domain lies, and what must be revised when it changes."""

    word: int
    shift: int
    full: int
    guard: int
    # For each word with neighbours in binary tables: its index, the supports, and the neighbours' bits.
    arcs: list[tuple[int, Supports, int]]
    relations: list[Relation]


class TableNetwork:
    """Tables of any arity, each a scope and its allowed tuples. A scope may repeat a variable.

    `checks` counts one for each value whose support is sought in one constraint.
    """

    def __init__(self, sizes: Sequence[int], tables: Iterable[Table], consistency: str = "arc") -> None:
        if consistency not in CONSISTENCIES:
            raise ValueError(f"consistency must be one of {', '.join(CONSISTENCIES)}, not {consistency!r}")
        self.sizes = tuple(sizes)
        self.checks = 0
        # A table is revised only when at most this many of its variables have a choice left.
        self._reach = {"arc": len(self.sizes) + 2, "forward_checking": 1, "none": 0}[consistency]
        self._fields: list[_Field] = []
        # For each word: its full domains, its guards, and its fields by the bit length of their guards.
        self._layouts: list[tuple[int, int, dict[int, _Field]]] = []
        self._lay_out()
        self._words = [full for full, _, _ in self._layouts]
        # Pairs (index of a word, its earlier contents), oldest first.
        self._trail: list[tuple[int, int]] = []
        self._neighbours: list[list[tuple[int, float]]] = [[] for _ in self.sizes]
        self._is_consistent = self._post(tables) and all(self.sizes)
        self._share_out_memory()
        # Against the complement of its word, every variable looks changed.
        dirty = {index: self._words[index] ^ full for index, (full, _, _) in enumerate(self._layouts)}
        if not (self._is_consistent and self._propagate(dirty)):
            self._is_consistent = False
            self._words = [0] * len(self._words)
        self._trail.clear()

    def domain(self, variable: int) -> int:
        word, shift, full, _, _, _ = self._fields[variable]
        return self._words[word] >> shift & full

    def restrict(self, variable: int, mask: int) -> bool:
        word, shift, full, _, _, _ = self._fields[variable]
        before = self._words[word]
        domain = before >> shift & full
        removed = domain & ~mask
        if removed == domain:
            return False
        if not removed:
            return True
        self._trail.append((word, before))
        self._words[word] = before ^ removed << shift
        return self._propagate({word: before})

    def mark(self) -> int:
        return len(self._trail)

    def undo(self, mark: int) -> None:
        trail, words = self._trail, self._words
        while len(trail) > mark:
            word, contents = trail.pop()
            words[word] = contents

    def accepts(self) -> bool:
        # Under every consistency, a table is revised when its last variable is fixed, if not before.
        return self._is_consistent

    def neighbours(self, variable: int) -> Sequence[tuple[int, float]]:
        return self._neighbours[variable]

    def conflicts(self, variable: int, value: int) -> int:
        field = self._fields[variable]
        lost = sum(
            (self._words[word] & ~supports[1 << value]).bit_count() for word, supports, _ in field.arcs
        )
        for relation in field.relations:
            domains = [1 << value if other == variable else self.domain(other) for other in relation.scope]
            kept = relation.supported(domains)
            lost += sum(map(int.bit_count, domains)) - sum(map(int.bit_count, kept))
        return lost

    def _propagate(self, dirty: dict[int, int]) -> bool:
        """Reach the fixed point. `dirty` has the words that may have changed, as last propagated.

        A word goes on the trail when it enters `dirty`. Most of a search's time is spent in this loop,
        which is why it is flat.
        """
        words, trail, layouts = self._words, self._trail, self._layouts
        fixed_only = self._reach < 2
        waiting: dict[Relation, None] = {}
        checks = 0
        try:
            while True:
                while dirty:
                    word, before = dirty.popitem()
                    filled, guards, fields = layouts[word]
                    if (words[word] + filled) & guards != guards:
                        return False
                    changed = ((words[word] ^ before) + filled) & guards
                    while changed:
                        _, shift, full, guard, arcs, relations = fields[changed.bit_length()]
                        changed ^= guard
                        domain = words[word] >> shift & full
                        if not domain:
                            return False
                        if fixed_only and domain & (domain - 1):
                            continue
                        for target, supports, neighbours in arcs:
                            contents = words[target]
                            if target not in dirty:
                                dirty[target] = contents
                                trail.append((target, contents))
                            checks += (contents & neighbours).bit_count()
                            words[target] = contents & (
                                supports[domain & LOW] | supports[domain & MIDDLE] | supports[domain & HIGH]
                            )
                        if relations:
                            waiting.update(dict.fromkeys(relations))
                if not waiting:
                    return True
                if not self._revise(waiting.popitem()[0], dirty):
                    return False
        finally:
            self.checks += checks

    def _revise(self, relation: Relation, dirty: dict[int, int]) -> bool:
        domains = [self.domain(variable) for variable in relation.scope]
        if self._reach < 2 and sum(domain & (domain - 1) > 0 for domain in domains) > self._reach:
            return True
        self.checks += sum(map(int.bit_count, domains))
        for variable, domain, kept in zip(relation.scope, domains, relation.supported(domains), strict=True):
            if not kept:
                return False
            if kept != domain:
                field = self._fields[variable]
                if field.word not in dirty:
                    dirty[field.word] = self._words[field.word]
                    self._trail.append((field.word, self._words[field.word]))
                self._words[field.word] ^= (domain ^ kept) << field.shift
        return True

    def _lay_out(self) -> None:
        shift = 0
        for size in self.sizes:
            if not self._layouts or shift + size >= WORD_BITS:
                self._layouts.append((0, 0, {}))
                shift = 0
            filled, guards, fields = self._layouts[-1]
            field = _Field(len(self._layouts) - 1, shift, (1 << size) - 1, 1 << shift + size, [], [])
            self._fields.append(field)
            self._layouts[-1] = filled | field.full << shift, guards | field.guard, fields
            shift += size + 1
            fields[shift] = field

    def _post(self, tables: Iterable[Table]) -> bool:
        """Apply the unary tables and index the others. False if one of them allows nothing."""
        sizes, is_possible = self.sizes, True
        pairs: dict[tuple[int, int], list[int]] = {}
        for scope, allowed in tables:
            if not all(0 <= variable < len(sizes) for variable in scope):
                raise ValueError(f"there are {len(sizes)} variables, but a table is over {tuple(scope)}")
            if self._reach and len(scope) == 2 == len(set(scope)):
                forward, backward = binary_rows(scope, sizes, allowed)
                count = sum(map(int.bit_count, forward))
                for pair, rows in ((scope[0], scope[1]), forward), ((scope[1], scope[0]), backward):
                    pairs[pair] = list(map(int.__and__, pairs[pair], rows)) if pair in pairs else rows
            else:
                scope, tuples = without_repeats(scope, sizes, allowed)
                count = len(tuples)
                self._post_relation(scope, tuples)
            if not count or not all(sizes[variable] for variable in scope):
                is_possible = False
                continue
            tightness = 1 - count / prod(sizes[variable] for variable in scope)
            for variable in scope:
                self._neighbours[variable] += [(other, tightness) for other in scope if other != variable]
        self._post_arcs(pairs)
        return is_possible

    def _post_relation(self, scope: Sequence[int], tuples: Sequence[Sequence[int]]) -> None:
        if len(scope) == 1:
            field = self._fields[scope[0]]
            self._words[field.word] &= ~((field.full ^ mask_of([row[0] for row in tuples])) << field.shift)
        elif scope:
            relation = Relation(scope, self.sizes, tuples)
            for variable in scope:
                self._fields[variable].relations.append(relation)

    def _post_arcs(self, pairs: dict[tuple[int, int], list[int]]) -> None:
        packed: dict[tuple[int, int], Supports] = {}
        for (variable, other), rows in pairs.items():
            word, shift, full, _, _, _ = self._fields[other]
            if (variable, word) not in packed:
                # The base leaves whole the domains of the word that are not neighbours.
                packed[variable, word] = Supports([0] * len(rows), base=self._layouts[word][0])
            supports = packed[variable, word]
            supports.base ^= full << shift
            supports.rows = [wide | row << shift for wide, row in zip(supports.rows, rows, strict=True)]
        for (variable, word), supports in packed.items():
            self._fields[variable].arcs.append((word, supports, self._layouts[word][0] ^ supports.base))

    def _share_out_memory(self) -> None:
        caches = [supports for field in self._fields for _, supports, _ in field.arcs]
        for relation in {relation for field in self._fields for relation in field.relations}:
            caches += relation.columns
        for cache in caches:
            entry = max(cache.rows, default=0).bit_length() + len(cache.rows) + ENTRY_OVERHEAD_BITS
            cache.capacity = CACHE_BITS // (len(caches) * entry)
