"""What the library's predicates may be given while a soft goal's variables are unbound.

A predicate is *logical* if, called on variables, it proves just the instances that hold, or else raises an
instantiation error. One that is not named here is taken not to be.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from hclp.engine.machine import Machine
from hclp.engine.order import identical
from hclp.engine.terms import AttVar, Term, Var, deref, split_list, subterms
from hclp.stores.finite.vocabulary import CONSTRAINTS


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


LOGICAL = frozenset(name for name, _ in CONSTRAINTS) | _names("""
    true otherwise fail false = dif unify_with_occurs_check throw must_be freeze when
    is < > =< >= =:= =\\= succ plus between divmod
    {} soft $labelled $post $condition by_distance label labeling indomain transpose
    functor arg =.. compound_name_arguments compound_name_arity
    append prefix member select nextto nth0 nth1 last reverse permutation same_length length numlist
    sum_list sumlist max_list min_list pairs_keys pairs_values pairs_keys_values
    atom_length string_length char_code string_code $pure_python $python table_row table_columns $row_pattern
    nl write writeln writeq print write_canonical tab
""")
# These are as logical as the goals that they are given.
CALLERS = _names(", ; : ^ call apply phrase maplist foldl scanl")

# These are logical in all but the arguments listed, which they look at as they stand.
_INSPECTED: dict[str, tuple[int, ...] | slice] = {
    **dict.fromkeys(
        _names("""
            sort msort keysort list_to_set list_to_ord_set clumped copy_term term_variables
            ord_union ord_intersection ord_subtract ord_symdiff ord_add_element ord_insert ord_del_element
            list_to_assoc ord_list_to_assoc put_assoc assoc_to_list assoc_to_keys assoc_to_values empty_assoc
            atomic_list_concat split_string upcase_atom downcase_atom string_upper string_lower
            atom_codes atom_chars atom_number atom_string string_codes string_chars number_codes number_chars
            atom_concat string_concat text_concat text_to_string nb_getval b_getval $aggregate_instances
        """),
        slice(-1),
    ),
    **dict.fromkeys(_names("sub_atom sub_string findall bagof setof $aggregate_template"), (0,)),
    "gen_assoc": (1,),
    "get_assoc": (0, 1),
    "rb_lookup": (0, 2),
    "compare": (1, 2),
    "numbervars": (0,),
    "$aggregate_running": (0, 1),
}


def _is_bound(machine: Machine, term: Term, *_: Term) -> bool:
    return not isinstance(deref(term), Var)


def _is_whole_list(machine: Machine, term: Term, *_: Term) -> bool:
    return not isinstance(split_list(term)[1], Var)


def _are_compared(machine: Machine, left: Term, right: Term) -> bool:
    return identical(left, right) or machine.unifier(left, right) is None


def _is_matched(machine: Machine, general: Term, specific: Term) -> bool:
    bindings = machine.unifier(general, specific)
    return not is_open(general) and not any(type(variable) is AttVar for variable, _ in bindings or ())


# Tests, each with what shows that no later binding can change its outcome.
_SETTLED: dict[str, Any] = {
    **dict.fromkeys(
        _names("var nonvar atom number integer float rational atomic compound callable string"), _is_bound
    ),
    **dict.fromkeys(_names("== \\=="), _are_compared),
    **dict.fromkeys(_names("is_list proper_length"), _is_whole_list),
    "subsumes_term": _is_matched,
}


def is_open(*terms: Term) -> bool:
    """Whether any holds a constrained variable. Those of a soft goal that is being watched all are."""
    return any(type(part) is AttVar for part in subterms(("", *terms)))


def can_judge(machine: Machine, name: str, arguments: Sequence[Term]) -> bool | None:
    """Whether the outcome of this call holds for every value of its open variables; None if not known."""
    if name in LOGICAL:
        return True
    if name in _SETTLED:
        return bool(_SETTLED[name](machine, *arguments))
    inspected = _INSPECTED.get(name)
    if inspected is None:
        return None
    return not is_open(
        *(arguments[inspected] if isinstance(inspected, slice) else (arguments[n] for n in inspected))
    )
