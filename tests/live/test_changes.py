"""After any sequence of changes, the score is that of a fresh query, and the values have that score."""

from fractions import Fraction

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import hclp
from tests.asking import program_of

PROGRAM = """
row(T, A, B, C) :- required A >= 0, required B >= 0, required E = A + B, required E + C =< T, medium E + C = T,
    required C >= 0, weak A = 4 weight 2, weak B = 3.
page(T, A, B, C) :- row(T, A, B, C), required A >= 2, required B >= 2.
page(T, A, B, C) :- required A = T, required B = T, required C >= 0, required C =< 9, medium fail.
cut(T, A, B, C) :- ( required T >= 6 -> row(T, A, B, C) ; row(9, C, B, A) ).
computed(T, A, B, C) :- Half is T // 2, row(T, A, B, C), strong C = Half.
pieces(T, A, B, C) :- [A, B, C] ins 0..6, all_different([A, B, C]), A #< B #\\/ C #= 0, weak A = T.
"""
COMPARATORS = ["weighted_sum", "weighted_sum", "unsatisfied_weight", "unsatisfied_count", "satisfied_weight"]
NAMES = st.sampled_from("ABC")
SIDES = st.sampled_from(["A", "B", "C", "A + B", "B - C", "2 * A - C", "A + B + C", "A - T"])
LEVELS = st.sampled_from(["strong", "medium", "weak"])
NUMBERS = st.integers(-1, 12)


class Changes(RuleBasedStateMachine):
    """`goals` has a text for each handle. That of a stay is made from the values before the last change."""

    @initialize(
        name=st.sampled_from(["row", "page", "cut", "computed", "pieces"]),
        comparator=st.sampled_from(COMPARATORS),
    )
    def start(self, name, comparator):
        self.program, self.goal, self.comparator = program_of(PROGRAM), f"{name}(T, A, B, C)", comparator
        self.live = self.program.live(self.goal, T=8, comparator=comparator)
        self.total, self.goals, self.held = 8, {}, {}

    def fresh(self, goals, total, held, pins=()):
        texts = [self.goal, *(goal.format(**held) for goal in goals), *pins]
        return next(self.program.query(", ".join(texts), T=total, comparator=self.comparator), None)

    def written(self):
        return {name: "({}/{})".format(*Fraction(str(self.live[name])).as_integer_ratio()) for name in "ABC"}

    def change(self, make, goals, total):
        before, score = self.written(), self.live.score
        is_solvable = self.fresh(goals, total, before) is not None
        if not is_solvable:
            with pytest.raises(hclp.ConflictError):
                make()
            assert (self.written(), self.live.score) == (before, score)
            return None
        self.total, self.held = total, before
        return make() or True

    def adding(self, make, text, total=None):
        if handle := self.change(make, [*self.goals.values(), text], self.total if total is None else total):
            self.goals[handle] = text

    @rule(total=NUMBERS)
    def drag(self, total):
        self.change(lambda: self.live.set(T=total), self.goals.values(), total)

    @rule(
        level=LEVELS | st.just("required"),
        side=SIDES,
        relation=st.sampled_from(["=", "=", ">=", ">=", "=<", "=<", "=\\="]),
        number=NUMBERS,
        weight=st.integers(1, 3),
    )
    def add(self, level, side, relation, number, weight):
        if relation == "=\\=" and not self.goal.startswith("pieces"):
            relation = "="
        text = f"{level} {side} {relation} {number}" + f" weight {weight}" * (level != "required")
        self.adding(lambda: self.live.add(text), text)

    @rule(level=LEVELS, name=NAMES, number=NUMBERS)
    def add_as_one_with_a_drag(self, level, name, number):
        text = f"{level} minimize({name}), required ({name} =< {number} ; {name} >= {number + 3})"

        def make():
            with self.live.batch():
                self.live.set(T=number)
                return self.live.add(text)

        self.adding(make, text, number)

    @rule(level=LEVELS, name=NAMES)
    def stay(self, level, name):
        self.adding(lambda: self.live.stay(name, level), f"{level} {name} =:= {{{name}}}")

    @precondition(lambda self: self.goals)
    @rule(data=st.data())
    def remove(self, data):
        handle = data.draw(st.sampled_from(list(self.goals)))
        rest = {own: text for own, text in self.goals.items() if own is not handle}
        if self.change(lambda: self.live.remove(handle), rest.values(), self.total):
            self.goals = rest

    @precondition(lambda self: self.goal.startswith("pieces"))
    @rule(name=NAMES)
    def list_the_menu(self, name):
        required = [own for own in self.goals.values() if "required" in own]
        fits = [
            n for n in range(7) if self.fresh(required, self.total, self.held, [f"required {name} = {n}"])
        ]
        assert self.live.possible(name) == fits

    @invariant()
    def is_a_best_solution(self):
        asked = self.goals.values(), self.total, self.held
        pinned = self.fresh(
            *asked, [f"required {name} =:= {value}" for name, value in self.written().items()]
        )
        assert self.live.proven
        assert self.live.score == self.fresh(*asked).score == pinned.score


TestChanges = Changes.TestCase
TestChanges.settings = settings(max_examples=15, stateful_step_count=12, deadline=None)


METHODS = """
:- method(twice(X, Y), [Y], Y is 2 * X).
:- method(twice(X, Y), [X], X is Y rdiv 2).
:- method(total(X, Y, Z), [Z], Z is X + Y).
:- method(total(X, Y, Z), [X], X is Z - Y).
:- method(total(X, Y, Z), [Y], Y is Z - X).
net(A, B, C, D, E) :- required twice(A, B), required total(B, C, D), required D + 1 = E, required A >= -3.
"""


class MethodChanges(RuleBasedStateMachine):
    """`wishes` has the level, the variable and the value of each stay and edit. A stay has no value."""

    @initialize(comparator=st.sampled_from(COMPARATORS))
    def start(self, comparator):
        self.program, self.comparator = program_of(METHODS), comparator
        self.goal = "net(A, B, C, D, E), weak A = 0, weak C = 1 weight 2, weak E = 9"
        self.live, self.wishes, self.texts = self.program.live(self.goal, comparator=comparator), {}, {}
        self.note()

    def note(self):
        self.held = {name: self.live[name] for name in "ABCDE"}

    @rule(level=LEVELS, name=st.sampled_from("ABCDE"), is_edit=st.booleans())
    def hold(self, level, name, is_edit):
        self.note()
        made = self.live.edit(name, strength=level) if is_edit else self.live.stay(name, level)
        self.wishes[made] = [level, name, self.held[name] if is_edit else None]

    @rule(level=LEVELS, text=st.sampled_from(["twice(C, E)", "A + C = 7", "D =< 9", "total(A, C, E)"]))
    def add(self, level, text):
        self.note()
        self.texts[self.live.add(f"{level} {text}")] = f"{level} {text}"

    @precondition(lambda self: self.wishes)
    @rule(data=st.data(), value=st.integers(-12, 12))
    def drag_or_remove(self, data, value):
        self.note()
        made = data.draw(st.sampled_from([*self.wishes, *self.texts]))
        if hasattr(made, "set"):
            made.set(value)
            self.wishes[made][2] = value
        else:
            self.live.remove(made)
            (self.wishes if made in self.wishes else self.texts).pop(made)

    @invariant()
    def is_a_best_solution(self):
        a, b, c, d, e = (self.live[name] for name in "ABCDE")
        assert (2 * a, b + c, d + 1) == (b, d, e)
        assert a >= -3
        values = {
            f"V{at}": self.held[name] if own is None else own
            for at, (_, name, own) in enumerate(self.wishes.values())
        }
        wishes = [f"{level} {name} = V{at}" for at, (level, name, _) in enumerate(self.wishes.values())]
        goal = ", ".join([self.goal, *wishes, *self.texts.values()])
        assert self.live.score == next(self.program.query(goal, comparator=self.comparator, **values)).score


TestMethodChanges = MethodChanges.TestCase
TestMethodChanges.settings = TestChanges.settings
