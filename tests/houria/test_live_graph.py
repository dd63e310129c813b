"""Random histories of a planner, against brute force after every change."""

import random
from contextlib import nullcontext

import networkx
import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from hclp.houria import Criterion, Method, NoSolutionGraph, Planner
from hclp.houria.planning import Rule, plan

from . import oracle

MODULUS = 101


class Fault(Exception):
    pass


class Model:
    """A planner beside a plain description of its constraints.

    Each method makes its variables sum to zero, so values show whether methods ran, and in what order.
    """

    def __init__(self, criterion, size, time_limit=None):
        self.planner = Planner(criterion, time_limit=time_limit)
        self.variables = [self.planner.variable(f"v{i}", i + 1) for i in range(size)]
        self.described = {}
        self.fuse = None

    def method(self, inputs, outputs):
        def function(*values):
            if self.fuse is not None:
                self.fuse -= 1
                if self.fuse < 0:
                    raise Fault
            return [(-sum(values) - len(outputs) + 1) % MODULUS] + [1] * (len(outputs) - 1)

        return Method([self.variables[v] for v in inputs], [self.variables[v] for v in outputs], function)

    def state(self):
        planner = self.planner
        return (
            [(constraint, constraint.method) for constraint in planner.constraints],
            [(variable.value, variable.determined_by) for variable in self.variables],
            (planner.score, planner.bound, planner.proven),
        )

    def change(self, additions, removals, fuse=None):
        """Returns whether the change was made. If it was not, nothing may differ."""
        planner, before, self.fuse = self.planner, self.state(), fuse
        added = {}

        def act():
            for methods, level, weight in additions:
                constraint = planner.add([self.method(*method) for method in methods], level, weight)
                added[constraint] = (methods, level, weight)
            if removals:
                planner.remove(*removals)

        try:
            if len(additions) + bool(removals) > 1:
                with planner.batch():
                    act()
            else:
                act()
        except NoSolutionGraph as error:
            blamed = [{**self.described, **added}.get(each, additions[0]) for each in error.constraints]
            assert all(level == 0 for _, level, _ in blamed)
            assert len(blamed) > 8 or not oracle.all_graphs(blamed)
        except Fault:
            pass
        else:
            self.described = {c: d for c, d in {**self.described, **added}.items() if c not in removals}
            return True
        finally:
            self.fuse = None
        assert self.state() == before
        return False

    def relabel(self, constraints, level, weight, fuse):
        before, self.fuse = self.state(), fuse
        try:
            with self.planner.batch() if len(constraints) > 1 else nullcontext():
                for constraint in constraints:
                    part = ("weight", weight) if level is None else ("strength", level)
                    setattr(constraint, *part)
        except (NoSolutionGraph, Fault):
            assert self.state() == before
        else:
            for constraint in constraints:
                methods, *old = self.described[constraint]
                self.described[constraint] = (
                    (methods, old[0], weight) if level is None else (methods, level, old[1])
                )
        self.fuse = None
        assert all((each.strength, each.weight) == own[1:] for each, own in self.described.items())

    def drag(self, index, value, fuse):
        variable = self.variables[index]
        with self.planner.edit(variable) as edit:
            before, self.fuse = self.state(), fuse
            try:
                edit.set(value)
            except Fault:
                assert self.state() == before
            else:
                assert variable.value == (value if edit.constraints[0].enforced else before[1][index][0])
            self.fuse = None

    def indices(self, steps):
        chosen = dict(steps)
        return tuple(c.methods.index(chosen[c]) if c in chosen else None for c in self.described)

    def check_graph(self):
        planner, network = self.planner, list(self.described.values())
        assert planner.constraints == tuple(self.described)
        graph = self.indices(planner.graph.steps)
        assert oracle.is_solution_graph(oracle.methods_of(network, graph))
        assert all(constraint.strength for constraint in planner.unenforced)
        assert oracle.score(network, graph, planner.criterion.name) == planner.score
        for _, method in planner.graph.steps:
            assert sum(variable.value for variable in method.inputs + method.outputs) % MODULUS == 0

    def best(self):
        network = list(self.described.values())
        return oracle.best_of(network, oracle.all_graphs(network), self.planner.criterion.name)


fuses = st.sampled_from([None, None, None, 0, 1])


class History(RuleBasedStateMachine):
    criterion = None

    @initialize(size=st.integers(2, 6), uniform=st.booleans())
    def start(self, size, uniform):
        self.model = Model(self.criterion, size)
        self.draw = lambda seed: oracle.random_constraint(random.Random(seed), size, uniform)

    def some(self, seed, count):
        present = list(self.model.described)
        return random.Random(seed).sample(present, min(count, len(present)))

    @precondition(lambda self: len(self.model.described) < 8)
    @rule(seed=st.integers(0, 10**6), fuse=fuses)
    def add(self, seed, fuse):
        self.model.change([self.draw(seed)], [], fuse)

    @rule(seed=st.integers(0, 10**6), count=st.integers(1, 2), fuse=fuses)
    def remove(self, seed, count, fuse):
        self.model.change([], self.some(seed, count), fuse)

    @precondition(lambda self: len(self.model.described) < 6)
    @rule(seed=st.integers(0, 10**6), removals=st.integers(0, 1), fuse=fuses)
    def batch(self, seed, removals, fuse):
        self.model.change([self.draw(seed + i) for i in range(3)], self.some(seed, removals), fuse)

    @rule(seed=st.integers(0, 10**6))
    def add_then_remove_restores_the_score(self, seed):
        score = self.model.planner.score
        if self.model.change([self.draw(seed)], []):
            self.model.change([], self.model.planner.constraints[-1:])
        assert self.model.planner.score == score

    @rule(
        seed=st.integers(0, 10**6),
        count=st.integers(1, 2),
        level=st.none() | st.integers(0, 3),
        weight=st.integers(1, 5),
        fuse=fuses,
    )
    def relabel(self, seed, count, level, weight, fuse):
        self.model.relabel(self.some(seed, count), level, weight, fuse)

    @rule(index=st.integers(0, 1), value=st.integers(0, 100), fuse=fuses)
    def drag(self, index, value, fuse):
        self.model.drag(index, value, fuse)

    @rule(seed=st.integers(0, 10**6))
    def adopt_a_tie(self, seed):
        ties = list(self.model.planner.best_graphs())
        assert sorted(map(repr, self.model.best()[1])) == sorted(
            repr(self.model.indices(g.steps)) for g in ties
        )
        chosen = random.Random(seed).choice(ties)
        self.model.planner.adopt(chosen)
        assert dict(self.model.planner.graph.steps) == dict(chosen.steps)

    @invariant()
    def the_graph_is_a_best_one(self):
        planner = self.model.planner
        self.model.check_graph()
        assert networkx.is_directed_acyclic_graph(planner.graph.to_networkx())
        assert planner.proven and planner.score == planner.bound == self.model.best()[0]


@pytest.mark.parametrize("criterion", Criterion)
def test_any_history_leaves_a_best_graph(criterion):
    run_state_machine_as_test(
        type("History", (History,), {"criterion": criterion}),
        settings=settings(
            max_examples=40,
            stateful_step_count=30,
            derandomize=True,
            deadline=None,
            suppress_health_check=list(HealthCheck),
        ),
    )


def sparse_constraint(rng, size):
    """Mostly of the kinds that local changes handle, with a few that they do not."""
    if rng.random() < 0.12:
        return oracle.random_constraint(rng, size, uniform=rng.random() < 0.7)
    scope = rng.sample(range(size), rng.choice([1, 1, 2, 2, 3]))
    written = scope[: rng.randint(1, 3)]
    methods = [(tuple(v for v in scope if v != output), (output,)) for output in written]
    return methods, rng.choice([0, 1, 2, 3]), rng.choice([1] * 8 + [2, 3])


@pytest.mark.parametrize("time_limit", [None, 0])
@pytest.mark.parametrize("criterion", Criterion)
def test_longer_histories_agree_with_planning_afresh(criterion, time_limit):
    for seed in range(25):
        rng = random.Random(seed)
        size = rng.randint(4, 14)
        model = Model(criterion, size, time_limit)
        planner = model.planner
        for _ in range(60):
            fuse = rng.choice([None] * 5 + [0, 2])
            if rng.random() * 2.4 * size < len(model.described):
                model.change([], rng.sample(planner.constraints, 1), fuse)
            else:
                model.change(
                    [sparse_constraint(rng, size) for _ in range(rng.choice([1] * 9 + [3]))], [], fuse
                )
            model.check_graph()
            best = plan([Rule(c.methods, c.level, c.weight) for c in planner.constraints], criterion)
            assert planner.score <= best.label_weight <= planner.bound, seed
            assert planner.score == planner.bound or (time_limit is not None and not planner.proven), seed


@pytest.mark.parametrize(("before", "after", "value"), [(1, 3, 5), (3, 1, 1)])
def test_a_new_strength_counts_in_the_next_change(before, after, value):
    planner = Planner()
    x = planner.variable("x", 1)
    stay = planner.stay(x, before)
    planner.stay(x, 4)
    stay.strength = after
    planner.add(x == 5, 2)
    assert x.value == value
