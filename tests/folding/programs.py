"""Seeded programs whose rules make choices, in the ways that people write them."""

import random

COMPARATORS = (
    *["unsatisfied_weight"] * 4,
    *("unsatisfied_count", "satisfied_weight", "satisfied_count", "satisfied_best_case"),
    *("weighted_sum", "weighted_sum", "worst_case", "least_squares"),
)
LIBRARY = """
tone(red). tone(blue). tone(green).
price(red, 3). price(blue, 1). price(green, 4). price(green, 2).
clash(red, green). clash(blue, blue).
size(X, small) :- X < 2, !.
size(X, large) :- X > 3, !.
size(_, middle).
"""


class Writer:
    """It writes one body. `numbers`, `atoms` and `lists` have values; `open` are left to the solvers."""

    def __init__(self, chance, numbers=(), *, is_impure=False):
        self.chance, self.pick, self.is_impure = chance, chance.choice, is_impure
        self.numbers, self.atoms, self.lists, self.open = list(numbers), [], [], []
        self.rules, self.count = [], 0

    def fresh(self, pool=None):
        self.count += 1
        name = f"V{self.count}"
        return pool.append(name) or name if pool is not None else name

    def small(self):
        return self.chance.randint(0, 4)

    def number(self):
        return self.pick(self.numbers) if self.numbers and self.chance.random() < 0.85 else self.small()

    def atom(self):
        return (
            self.pick(self.atoms) if self.atoms and self.chance.random() < 0.8 else self.pick(["red", "blue"])
        )

    def expression(self):
        a, b = self.number(), self.number()
        return self.pick([f"{a}", f"{a} + {b}", f"{a} + {b}", f"2 * {a} - {b}", f"abs({a} - {b})", f"max({a}, {b})", f"{a} * {b}", f"({a} + {b}) mod 3"])  # fmt: skip

    def comparison(self):
        return f"{self.expression()} {self.pick(['<', '=<', '>=', '>', '=:=', '=' + chr(92) + '='])} {self.chance.randint(1, 6)}"

    def test(self):
        a, b, n, m = self.atom(), self.atom(), self.number(), self.number()
        tests = [
            self.comparison(),
            self.comparison(),
            f"{a} \\= {b}",
            f"{a} == {b}",
            f"\\+ clash({a}, {b})",
            f"{n} \\== {m}",
        ]
        if self.lists:
            items = self.pick(self.lists)
            tests += [
                f"memberchk({n}, {items})",
                f"\\+ member({n}, {items})",
                f"forall(member(E, {items}), E < 3)",
            ]
        return self.pick(tests)

    def wish(self):
        a, b, n, m = self.atom(), self.atom(), self.number(), self.number()
        wishes = ["fail", f"{n} = {self.small()}", f"{n} \\= {m}", self.comparison(), self.comparison(), f"{a} = {b}", f"({a} = red ; {n} > {m})", f"clash({a}, {b})", f"\\+ clash({a}, {b})", f"all_different([{n}, {m}, 1])", f"{n} #> {m}"]  # fmt: skip
        if self.open:
            wishes += [f"{self.pick(self.open)} {self.pick(['=', '>=', '=<'])} {self.expression()}"] * 6
        weight = self.pick([1, 1, 2, 3, 0.5, f"1 + abs({n})"])
        return f"{self.pick(['strong', 'weak', 'weak'])} {self.pick(wishes)} weight {weight}"

    def alternatives(self, result):
        """A predicate of two or three clauses, with wishes and perhaps choices of its own."""
        name, given = f"p{self.chance.getrandbits(24)}", self.number()
        for _ in range(self.pick([2, 2, 3])):
            inner = Writer(self.chance, ["In"])
            goals = [inner.goal(1) for _ in range(self.pick([0, 1, 1, 2]))]
            goals.insert(self.pick([0, len(goals)]), inner.wish() if goals[:1] == [] else "true")
            giving = self.pick(["Out is {}", "Out is {}", "required Out = {}", "Out #= {}"]).format(
                inner.expression()
            )
            self.rules += [f"{name}(In, Out) :- {', '.join([*goals, giving])}.", *inner.rules]
        return f"{name}({given}, {result})"

    def subset(self):
        name, given = f"s{self.chance.getrandbits(24)}", [self.number(), 2, self.pick([1, 3])]
        wish = f"weak fail weight 1 + abs(X) mod {self.pick([2, 3])}"
        style = self.chance.randrange(4)
        taken = [
            f"{name}(Xs, Ys, A, Rest), S is Rest + X",
            f"B is A + X, B =< 5, {name}(Xs, Ys, B, S)",
            f"required S = Rest + X, {name}(Xs, Ys, A, Rest)",
            f"B is A + X, {name}(Xs, Ys, B, S)",
        ][style]
        self.rules += [f"{name}([], [], A, A).", f"{name}([X|Xs], [X|Ys], A, S) :- {taken}."]
        self.rules.append(f"{name}([X|Xs], Ys, A, S) :- {wish}, {name}(Xs, Ys, A, S).")
        return (
            f"{name}([{', '.join(map(str, given))}], {self.fresh(self.lists)}, 0, {self.fresh(self.numbers)})"
        )

    def choice(self, depth):
        kind = self.chance.randrange(7 if depth else 10)
        if kind == 0:
            return f"tone({self.fresh(self.atoms)})"
        if kind == 1:
            return f"member({self.fresh()}, [{self.number()}, {self.small()}, 5])" + self.now(self.numbers)
        if kind == 2:
            return f"between(1, {self.pick([2, 3])}, {self.fresh(self.numbers)})"
        if kind == 3:
            return f"price({self.atom()}, {self.fresh(self.numbers)})"
        if kind in (4, 5):
            first, second, wish, name = (
                self.expression(),
                self.expression(),
                self.wish(),
                f"V{self.count + 1}",
            )
            joint = self.pick(["", f"{self.test()} -> ", f"{self.test()}, "])
            self.fresh(self.numbers)
            return f"({joint}{name} is {first} ; {wish}, {name} is {second})"
        if kind == 6:
            return f"size({self.number()}, {self.fresh(self.atoms)})"
        return self.subset() if kind == 7 else self.alternatives(self.fresh()) + self.now(self.numbers)

    def now(self, pool):
        pool.append(f"V{self.count}")
        return ""

    def constraint(self):
        if not self.open or self.chance.random() < 0.3:
            name = self.fresh(self.open)
            return self.pick([f"{name} in 0..3", f"{name} in 0..3", f"{{{name} >= 0, {name} =< 4}}"])
        name = self.pick(self.open)
        return self.pick([f"required {name} >= {self.number()} - 2", f"required ({name} =< 1 ; {name} >= {self.number()})", f"({name} = {self.small()} ; {self.wish()})"])  # fmt: skip

    def goal(self, depth=0):
        roll = self.chance.random()
        if self.is_impure and roll < 0.12:
            return self.pick(["!", f"write({self.number()})", f"once({self.wish()})", f"nonvar({self.atom()})", f"atom_length({self.atom()}, _)", f"(0 < 6 // {self.number()} ; true)"])  # fmt: skip
        if roll < 0.42:
            return self.choice(depth)
        if roll < 0.72:
            return self.wish()
        if roll < 0.8:
            return self.pick([self.test(), f"required {self.comparison()}"])
        if roll < 0.88 and not depth:
            return self.constraint()
        if self.lists and roll < 0.95:
            items, total = self.pick(self.lists), self.fresh(self.numbers)
            return self.pick([f"length({items}, {total})", f"sum_list({items}, {total})", f"aggregate_all(count, (member(F, {items}), F > 1), {total})", f"foldl([G, H, I]>>(I is H + G), {items}, 0, {total})", f"every(member(J, {items}), weak J > 1), {total} = 1"])  # fmt: skip
        return f"{self.fresh()} is {self.expression()}" + self.now(self.numbers)


def program_of_seed(seed):
    """Its text, and the comparator."""
    chance = random.Random(seed)
    writer = Writer(chance, is_impure=seed % 4 == 0)
    goals = [writer.choice(0), *(writer.goal() for _ in range(chance.randint(4, 8))), writer.wish()]
    first, second = writer.expression(), writer.expression()
    goals += chance.choice(
        [
            *[[]] * 4,
            [f"lexicographic([({first})-max, {writer.atom()}-[blue, red]])"],
            [f"criterion(a, {first}, min), criterion(b, {second}, max)"],
        ]
    )
    shown = ", ".join([*writer.numbers, *writer.atoms, *writer.lists, *writer.open])
    rules = sorted(writer.rules, key=lambda rule: rule.split("(")[0])
    return "\n".join(
        [LIBRARY, *rules, f"main([{shown}]) :-\n    " + ",\n    ".join(goals) + "."]
    ), chance.choice(COMPARATORS)
