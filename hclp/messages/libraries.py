"""The errors and warnings of the everyday libraries."""

from __future__ import annotations

from collections.abc import Callable

from hclp.engine.terms import Term, split_list

_EXPECTED = {
    "[]": "one character to evaluate",
    "aggregate_template": "count, sum(Expr), max(Expr), min(Expr), max(Expr, Witness), min(Expr, Witness), "
    "bag(Term), set(Term), or a compound of these",
    "btree": "an assoc, such as empty_assoc/1 or list_to_assoc/2 makes",
    "hashtable": "a table that ht_new/1 made",
    "key_ordered_pairs": "Key-Value pairs whose keys ascend",
    "nb_set": "a set that empty_nb_set/1 made",
    "non_empty_list": "a list with at least one item",
    "order_specifier": "asc(Term) or desc(Term)",
    "random_option": "seed(Integer) or seed(random)",
    "seed": "a seed, which is an integer or random",
    "unique_key_pairs": "Key-Value pairs with distinct keys",
}


def sentence(formal: Term, text: Callable[[Term], str]) -> str | None:
    """The wording of `formal`, if it is of this subject. `text` writes a term."""
    match formal:
        case ("type_error" | "domain_error" as kind, expected, found) if wanted := _expected(expected, text):
            return f"expected {wanted}, found {text(found)} ({kind.replace('_', ' ')})"
        case ("existence_error", "argument", position, term):
            return f"{text(term)} has no argument {text(position)} to sort on"
        case ("existence_error", kind, missing, where):
            return f"the {text(kind)} {text(missing)} does not exist in {text(where)}"
        case ("evaluation_error", "rational_overflow"):
            return "an infinite float has no rational value"
        case ("assertion_error", reason, (":", "user", goal) | goal):
            outcome = "failed" if reason == "fail" else f"raised {text(reason)}"
            return f"the assertion {text(goal)} {outcome}"
    return None


def _expected(expected: Term, text: Callable[[Term], str]) -> str | None:
    match expected:
        case str():
            return _EXPECTED.get(expected)
        case ("between", low, high):
            return f"{'an integer' if type(low) is int else 'a number'} from {text(low)} to {text(high)}"
        case ("oneof", choices):
            return f"one of {', '.join(map(text, split_list(choices)[0]))}"
        case ("list", item):
            return f"a list of {text(item)}"
    return None
