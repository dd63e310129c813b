"""From a constraint's term to its formula. What has no translation is listed, by trying its values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

from hclp.engine.errors import PrologError
from hclp.engine.terms import (
    NIL,
    Indicator,
    Term,
    Var,
    indicator_of,
    is_callable,
    new_var,
    operands,
    subterms,
    variables,
)
from hclp.model import formulas
from hclp.model.arithmetic import INTEGER_RELATIONS, Arithmetic, plain
from hclp.model.encoding import FEW_VALUES
from hclp.model.evaluation import Applied, Listed, Model
from hclp.model.formulas import (
    ALWAYS,
    NEVER,
    AllOf,
    AnyOf,
    Equivalent,
    Formula,
    Member,
    Not,
    Relation,
    Table,
    all_of,
    equal,
    related,
)
from hclp.model.problem import Untranslatable
from hclp.model.space import MOST_TABULATED, Space
from hclp.stores.combinations import conjuncts, is_disjunction
from hclp.stores.equal_numbers import Key, canonical_constant, key_of, keyed_rows
from hclp.stores.expressions import RELATIONS, Undefined, is_arithmetic, is_arithmetic_relation
from hclp.stores.finite import normal_forms, tallies
from hclp.stores.finite.domains import TRUTH_VALUES, Domain, parse_domain
from hclp.stores.linear import AT_LEAST, EQUAL, Form, Linear
from hclp.stores.measurable import as_one_relation, is_tally
from hclp.stores.rationals import Rational

# What goes wrong in translating a term is met again, and worded, when it is tried on values.
FAULTS = (Untranslatable, Undefined, PrologError, RecursionError)
_VALUE_TESTS = (("=", 2), ("\\=", 2))
_GOAL = "it is a Prolog goal, with too many values to list"
ERROR = "it is not linear, or not well formed"
_NOT_NUMBER = "it compares numbers with other constants, and has too many values to list"


class Translator:
    """`model` gains the variables and functions that the formulas need."""

    def __init__(self, space: Space) -> None:
        self._space, self._database = space, space.machine.database
        self.model = Model({**space.domains, **space.unbounded})
        self._arithmetic = Arithmetic(self.model, lambda term: space.scope(term) is not None)
        self._tallies: dict[tuple[object, ...], Var] = {}
        self._tables: dict[int, tuple[object, list[tuple[Key, ...]]]] = {}

    def _function(self, scope: Sequence[Var], amounts: dict[Any, Rational]) -> Form:
        if len(distinct := set(amounts.values())) == 1:
            return plain(Form({}, distinct.pop()))
        self.model.functions[result := new_var()] = Listed(scope, amounts)
        return Form({result: 1}, 0)

    def _listed(
        self, term: Term, judge: Callable[[Term], Any], fault: Exception
    ) -> tuple[list[Var], dict[Any, Any]]:
        """The verdict on each combination of values: the last resort for what has no translation."""
        scope = self._space.scope(term)
        if scope is None:
            raise fault
        instances = self._space.instances(term, scope)
        return scope, {tuple(map(key_of, values)): judge(instance) for values, instance in instances}

    def _formula(self, constraint: Term) -> Formula:
        return all_of([self._conjunct(part) for part in conjuncts(constraint)])

    def _conjunct(self, part: Term) -> Formula:
        try:
            return self._translated(part)
        except FAULTS:
            if (scope := self._space.scope(part)) is None:
                raise
        return Table(scope, list(keyed_rows(self._space.solutions(part, scope))))

    def _translated(self, part: Term) -> Formula:
        indicator = indicator_of(part) if is_callable(part) else ("", 0)
        if indicator in _VALUE_TESTS and type(part[2]) is int and self._is_integer(part[1]):
            # The commonest wish of all.
            return equal(*part[1:]) if part[0] == "=" else Not(equal(*part[1:]))
        if indicator == (":", 2) and part[1] == "system" and part[2][0] == "dif":
            return Not(equal(*self._scalars(part[2][1:])))
        if is_disjunction(part):
            return AnyOf([self._formula(alternative) for alternative in operands(part, ";")])
        if indicator in (("=", 2), ("\\=", 2)) and not self._is_between_numbers(part):
            same = self._unified(*part[1:])
            return same if part[0] == "=" else Not(same)
        if is_arithmetic_relation(part):
            return self._relation(part)
        if self._database.is_overridden(part):
            raise Untranslatable(_GOAL)
        if indicator in _GLOBALS:
            return _GLOBALS[indicator](self, *part[1:])
        if indicator not in _CONNECTIVES and indicator not in _LEAVES:
            raise Untranslatable(_GOAL)
        truths: list[Formula] = []
        formula = self._reified(part, truths)
        return all_of([*truths, formula])

    def _is_integer(self, term: Term) -> bool:
        return isinstance(term, Var) and term in self.model.domains and self.model.domains[term].is_integer

    def _is_between_numbers(self, relation: Term) -> bool:
        return is_arithmetic_relation(relation) and all(map(self._arithmetic.is_numeric, variables(relation)))

    def _unified(self, left: Term, right: Term) -> Formula:
        pairs, found = [(left, right)], []
        while pairs:
            left, right = pairs.pop()
            if type(left) is not tuple and type(right) is not tuple:
                found.append(equal(*self._scalars((left, right))))
            elif type(left) is not type(right) or is_arithmetic(left) or is_arithmetic(right):
                raise Untranslatable(_NOT_NUMBER)
            elif indicator_of(left) != indicator_of(right):
                return NEVER
            else:
                pairs += zip(left[1:], right[1:], strict=True)
        return all_of(found)

    def _scalars(self, terms: Sequence[Term]) -> Sequence[Term]:
        for term in terms:
            if type(term) is tuple or (isinstance(term, Var) and term not in self.model.domains):
                raise Untranslatable("it takes a variable that has no domain")
        return terms

    @cached_property
    def _occurrences(self) -> Counter[Term]:
        problem = self._space.problem
        terms = [
            problem.shown(),
            *(own.goal for own in problem.required.waiting),
            *(w.constraint for w in problem.wishes),
        ]
        terms += (variable for linear in problem.required.linear for variable in linear.terms)
        return Counter(part for part in subterms(("", *terms)) if isinstance(part, Var))

    def _is_anonymous(self, scalar: Term) -> bool:
        """Whether it is a variable, such as the ``_`` for a task's end in a wish, that nothing else has."""
        is_loose = (
            isinstance(scalar, Var) and scalar not in self.model.domains and not self._arithmetic.is_required
        )
        return is_loose and self._occurrences[scalar] == 1

    def _integers(self, terms: Sequence[Term]) -> list[Term]:
        return list(map(self._arithmetic.integer, terms))

    def _linear(self, relation: Term) -> tuple[Linear, list[Formula]]:
        self._arithmetic.conditions = conditions = list[Formula]()
        return self._arithmetic.linear(
            self._counted(relation) if is_tally(relation) else relation
        ), conditions

    def _counted(self, constraint: Term) -> Term:
        """count/4 or nvalue/2 as a relation, with a function for what it counts."""
        value, items, relation, total = tallies.tally(constraint)
        self._scalars(items if value is None else [value, *items])
        key = tuple(own if own is None or isinstance(own, Var) else key_of(own) for own in (value, *items))
        if key not in self._tallies:
            counted = self._distinct(items) if value is None else [equal(item, value) for item in items]
            self._tallies[key] = self._arithmetic.tally(counted)
        return (relation, self._tallies[key], total)

    def _distinct(self, items: Sequence[Term]) -> list[Formula]:
        """As many of these hold as the items have values."""
        every = Domain.union(
            self.model.domains[own] if isinstance(own, Var) else Domain.of([own]) for own in items
        )
        if every.size <= max(FEW_VALUES, 4 * len(items)):
            return [AnyOf([equal(item, value) for item in items]) for value in every.values()]
        return [AllOf([Not(equal(item, other)) for other in items[:at]]) for at, item in enumerate(items)]

    def _relation(self, relation: Term) -> Formula:
        try:
            linear, conditions = self._linear(relation)
        except Undefined:
            return NEVER
        return all_of([*conditions, Relation(linear)])

    def _reified(self, term: Term, truths: list[Formula]) -> Formula:
        """`truths` gains what says that each variable which stands for a truth value is 0 or 1."""
        if type(canonical_constant(term)) is int and term in (0, 1):
            return ALWAYS if term else NEVER
        if isinstance(term, Var):
            if not self.model.domains[self._arithmetic.integer(term)] <= TRUTH_VALUES:
                truths.append(Member(term, TRUTH_VALUES))
            return Member(term, _TRUE)
        indicator = indicator_of(term) if type(term) is tuple else ("", 0)
        if indicator in _CONNECTIVES:
            parts = operands(term, term[0]) if term[0] in ("#\\/", "#/\\") else term[1:]
            return _CONNECTIVES[indicator](*[self._reified(part, truths) for part in parts])
        if indicator not in _LEAVES:
            raise Untranslatable(ERROR)
        return _LEAVES[indicator](self, *term)

    def _comparison(self, name: str, left: Term, right: Term) -> Formula:
        """Between scalars, ``#=`` and its opposite take constants of any kind."""
        domains = self.model.domains
        is_symbolic = any(
            side in domains and not domains[side].is_integer
            if isinstance(side, Var)
            else type(canonical_constant(side)) is not int
            for side in (left, right)
        )
        if name not in ("#=", "#\\=") or not is_symbolic or tuple in (type(left), type(right)):
            return self._relation((name, left, right))
        same = equal(*self._scalars((left, right)))
        return same if name == "#=" else Not(same)

    def _member(self, _: str, item: Term, written: Term) -> Formula:
        domain, (item,) = parse_domain(written), self._scalars([item])
        return Member(item, domain) if isinstance(item, Var) else ALWAYS if item in domain else NEVER

    def _tuples_in(self, _: str, tuples: Term, relation: Term) -> Formula:
        table = normal_forms.table(tuples, relation)
        if id(relation) not in self._tables:
            self._tables[id(relation)] = (relation, list(keyed_rows(table.rows)))
        return all_of([_table(self._scalars(each), self._tables[id(relation)][1]) for each in table.tuples])

    def _element(self, index: Term, items: Term, value: Term) -> Formula:
        listed = self._scalars([*normal_forms.scalars(items), value])
        if self._is_anonymous(index):
            return AnyOf([equal(item, value) for item in listed[:-1]])
        return formulas.Element(self._arithmetic.integer(normal_forms.integer(index)), listed[:-1], value)

    def _cardinality(self, items: Term, pairs: Term, options: Term = NIL) -> Formula:
        read = normal_forms.cardinality(items, pairs, options)
        keys = list(map(key_of, read.keys))
        counts = {
            key: None if self._is_anonymous(own) else self._arithmetic.integer(own)
            for key, own in zip(keys, read.counts, strict=True)
        }
        counted = formulas.Cardinality(self._scalars(read.items), counts)
        if read.cost is None:
            return counted
        parts = [(-1, self._arithmetic.integer(read.cost))]
        for item, row in zip(read.items, read.matrix, strict=True):
            costs = dict(zip(keys, row, strict=True))
            if isinstance(item, Var) and self.model.domains[item].size > MOST_TABULATED:
                raise Untranslatable("it has a cost for an item with too many values")
            if isinstance(item, Var):
                cost = self._function(
                    [item], {(k,): costs.get(k, 0) for k in self.model.domains[item].members()}
                )
                parts += [(1, cost.constant), *((1, result) for result in cost.terms)]
            else:
                parts.append((1, costs.get(key_of(item), 0)))
        return AllOf([counted, related(EQUAL, *parts)])

    def _cumulative(self, tasks: Term, options: Term = NIL) -> Formula:
        schedule, parts = normal_forms.schedule(tasks, options), list[Formula]()
        for start, duration, end, use in schedule.tasks:
            self._integers((start, duration, use))
            if self._is_anonymous(end):
                self.model.functions[end] = Applied(
                    "=", [related(EQUAL, (1, start), (1, duration)).linear.form]
                )
            else:
                self._arithmetic.integer(end)
            parts += [
                related(AT_LEAST, (1, duration), (-1, 1)),
                related(EQUAL, (1, start), (1, duration), (-1, end)),
            ]
            parts += [related(AT_LEAST, (1, use)), related(AT_LEAST, (-1, use), (1, schedule.limit))]
        return AllOf([*parts, formulas.Cumulative(schedule.tasks, schedule.limit)])

    def _disjoint(self, boxes: Sequence[Sequence[Term]]) -> Formula:
        checked = map(self._integers, boxes)
        return formulas.Disjoint([list(zip(box[::2], box[1::2], strict=True)) for box in checked])

    def _lex_chain(self, rows: Term) -> Formula:
        checked = map(self._integers, normal_forms.lex_rows(rows))
        return AllOf([formulas.LexicallyAtMost(*pair) for pair in pairwise(checked)])

    def _automaton(self, *arguments: Term) -> Formula:
        automaton = normal_forms.automaton(*arguments)
        self._scalars(automaton.sequence)
        return formulas.Accepted(automaton)

    def _zcompare(self, order: Term, left: Term, right: Term) -> Formula:
        self._scalars((order, *self._integers([normal_forms.integer(left), normal_forms.integer(right)])))
        if not isinstance(order, Var) and order not in ("<", "=", ">"):
            raise Untranslatable(ERROR)
        return AnyOf(
            [AllOf([equal(order, name), self._relation((f"#{name}", left, right))]) for name in "<=>"]
        )

    def _sum(self, name: str, *arguments: Term) -> Formula:
        relation = as_one_relation((name, *arguments))
        if relation[0] == name:
            raise Untranslatable(ERROR)
        return self._relation(relation)


def _table(scalars: Sequence[Term], rows: Sequence[tuple[Key, ...]]) -> Table:
    """Constants and repeated variables select rows."""
    columns = {scalar: at for at, scalar in enumerate(scalars) if isinstance(scalar, Var)}
    for at, scalar in enumerate(scalars):
        if not isinstance(scalar, Var):
            key = key_of(scalar)
            rows = [row for row in rows if row[at] == key]
        elif columns[scalar] != at:
            rows = [row for row in rows if row[at] == row[columns[scalar]]]
    if len(columns) < len(scalars):
        rows = [tuple([row[at] for at in columns.values()]) for row in rows]
    return Table(list(columns), rows)


_TRUE = Domain.single(1)
_CONNECTIVES: dict[Indicator, Callable[..., Formula]] = {
    ("#\\", 1): Not,
    ("#/\\", 2): lambda *parts: AllOf(parts),
    ("#\\/", 2): lambda *parts: AnyOf(parts),
    ("#\\", 2): lambda p, q: Equivalent(p, Not(q)),
    ("#<==>", 2): Equivalent,
    ("#==>", 2): lambda p, q: AnyOf([Not(p), q]),
    ("#<==", 2): lambda p, q: AnyOf([p, Not(q)]),
}
_LEAVES: dict[Indicator, Callable[..., Formula]] = {
    **{(name, 2): Translator._comparison for name in INTEGER_RELATIONS},
    ("in", 2): Translator._member,
    ("tuples_in", 2): Translator._tuples_in,
    **dict.fromkeys([("{}", 1), *((name, 2) for name in RELATIONS)], lambda r, *leaf: r._formula(leaf)),
}
_GLOBALS: dict[Indicator, Callable[..., Formula]] = {
    ("ins", 2): lambda r, items, own: AllOf([r._member("in", x, own) for x in normal_forms.scalars(items)]),
    ("all_different", 1): lambda r, items: formulas.AllDifferent(r._scalars(normal_forms.scalars(items))),
    ("all_distinct", 1): lambda r, items: formulas.AllDifferent(r._scalars(normal_forms.scalars(items))),
    ("automaton", 3): Translator._automaton,
    ("chain", 2): lambda r, *rest: AllOf(list(map(r._relation, normal_forms.chain_relations(*rest)))),
    ("circuit", 1): lambda r, items: formulas.Circuit(r._integers(normal_forms.integers(items))),
    ("count", 4): lambda r, *rest: r._relation(("count", *rest)),
    ("cumulative", 1): Translator._cumulative,
    ("cumulative", 2): Translator._cumulative,
    ("disjoint2", 1): lambda r, boxes: r._disjoint(normal_forms.rectangles(boxes)),
    ("element", 3): Translator._element,
    ("global_cardinality", 2): Translator._cardinality,
    ("global_cardinality", 3): Translator._cardinality,
    ("lex_chain", 1): Translator._lex_chain,
    ("maximum", 2): lambda r, *rest: r._sum("maximum", *rest),
    ("minimum", 2): lambda r, *rest: r._sum("minimum", *rest),
    ("nvalue", 2): lambda r, *rest: r._relation(("nvalue", *rest)),
    ("scalar_product", 4): lambda r, *rest: r._sum("scalar_product", *rest),
    ("serialized", 2): lambda r, *rest: r._disjoint(normal_forms.serial_tasks(*rest)),
    ("sliding_sum", 4): lambda r, *rest: AllOf(list(map(r._relation, tallies.window_relations(*rest)))),
    ("sum", 3): lambda r, *rest: r._sum("sum", *rest),
    ("zcompare", 3): Translator._zcompare,
}
