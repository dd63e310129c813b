"""table_row/2 and table_columns/2: the facts of a table, by the names of their columns.

The names are kept as clauses of the user module, so that whatever undoes or repeats a load takes them along.
Each source of a table has a fact ``'$headings'(name(Heading, ...), Module)``, and the table has one rule
``'$table'(name(A, ...)) :- name(A, ...)``, by which an analysis sees that a row is no more than a fact.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache

from hclp.catalogues.headings import positions_of
from hclp.engine.bodies import make_clause
from hclp.engine.builtins import deterministic
from hclp.engine.clauses import Clause
from hclp.engine.errors import PrologError, error, instantiation_error, type_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.modules import Module
from hclp.engine.terms import Place, String, Term, Var, deref, is_compound, make_list, most_general
from hclp.library.arguments import atom, atomic_text

_HEADINGS, _TABLE = ("$headings", 2), ("$table", 1)


def _declarations(machine: Machine, name: str) -> list[Clause]:
    predicate = machine.database.user.own(_HEADINGS)
    return [clause for clause in predicate.clauses if clause.head[1][0] == name] if predicate else []


def known_headings(machine: Machine, name: str) -> list[tuple[str | int, ...]]:
    """Those of each source of the table, without repeats."""
    return list(dict.fromkeys(clause.head[1][1:] for clause in _declarations(machine, name)))


def forget_headings(machine: Machine, name: str, is_stale: Callable[[Clause], bool]) -> None:
    for clause in filter(is_stale, _declarations(machine, name)):
        machine.database.erase(machine.database.define(_HEADINGS), clause)


def name_columns(
    machine: Machine,
    module: Module,
    name: str,
    headings: Sequence[str | int],
    place: Place | None = None,
    source: str | None = None,
) -> None:
    database = machine.database
    declared = Clause((_HEADINGS[0], (name, *headings), module.name), "true", True, place, source)
    database.add(database.define(_HEADINGS), declared)
    tables, row = database.define(_TABLE), most_general((name, len(headings)))
    other_arities = set(map(len, known_headings(machine, name))) - {len(headings)}
    for clause in tables.clauses:
        if clause.head[1][0] == name and len(clause.head[1]) - 1 not in other_arities:
            database.erase(tables, clause)
    body = row if module is database.user else (":", module.name, row)
    database.add(tables, make_clause((":-", (_TABLE[0], row), body)))


def _headings_of(machine: Machine, table: Term) -> tuple[str | int, ...]:
    if not (known := known_headings(machine, name := atom(table))):
        predicate = machine.database.user.own(_HEADINGS)
        names = dict.fromkeys(clause.head[1][0] for clause in predicate.clauses) if predicate else ()
        raise error(("table_error", ("unknown_table", name, make_list(names))))
    if len(modules := {clause.head[2] for clause in _declarations(machine, name)}) > 1:
        raise error(("table_error", ("table_twice", name, make_list(sorted(modules)))))
    headings, *others = known
    for other in others:
        if len(other) != len(headings) or any(n not in _positions(h, headings) for n, h in enumerate(other)):
            raise error(("table_error", ("other_columns", name, make_list(headings), make_list(other))))
    return headings


_positions = lru_cache(1024)(positions_of)


@deterministic("$row_pattern")
def row_pattern(machine: Machine, table: Term, cells: Term, pattern: Term) -> bool:
    headings = _headings_of(machine, table)
    row, wanted = most_general((atom(table), len(headings))), []
    for cell in proper_list(cells):
        if isinstance(cell, Var):
            raise instantiation_error()
        if not (is_compound(cell, "-", 2) or is_compound(cell, "=", 2)):
            raise type_error("pair", cell)
        column = deref(cell[1])
        if isinstance(column, Var):
            advice = String("a column's name needs quotes if it starts with a capital")
            raise PrologError(("error", "instantiation_error", ("context", ("/", "table_row", 2), advice)))
        found = _positions(column if type(column) is int else atomic_text(column), headings)
        if not found:
            raise error(("table_error", ("no_such_column", column, row[0], make_list(headings))))
        if len(found) > 1:
            raise error(("table_error", ("column_twice", column, found[0] + 1, found[1] + 1)))
        wanted.append((row[found[0] + 1], cell[2]))
    return all(machine.unify(*pair) for pair in wanted) and machine.unify(pattern, row)


@deterministic("table_columns", makes_atoms=True)
def table_columns(machine: Machine, table: Term, columns: Term) -> bool:
    return machine.unify(columns, make_list(_headings_of(machine, table)))
