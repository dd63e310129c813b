"""The names that explanations give to the items of lists, such as ``Rota[Dev][14]``, in a goal's text."""

from __future__ import annotations

import re
from collections.abc import Mapping
from difflib import get_close_matches
from itertools import pairwise
from typing import NamedTuple

from hclp.api.explanation.look_ups import ITEM
from hclp.api.naming import keyed_items
from hclp.engine.terms import Term, Var, conjunction, new_var
from hclp.exceptions import ExplanationError

# Quoted text and character codes are passed over.
_NAME = re.compile(r"""(\b[A-Z_]\w*)((?:\[[^\[\]]+\])+)|0'(?:''|\\?.)|'(?:\\.|[^'])*'|"(?:\\.|[^"])*"|\w+""")


class Item(NamedTuple):
    variable: str
    keys: list[str]


def with_variables(text: str, values: Mapping[str, Term]) -> tuple[str, dict[str, Item]]:
    """The text with a new variable for each such name. `values` are those of an answer."""
    items: dict[str, Item] = {}
    prefix = "Item" + "_" * len(max(re.findall("_+", text + " ".join(values)), key=len, default=""))

    def replaced(found: re.Match[str]) -> str:
        if found[1] not in values:
            return found[0]
        item = Item(found[1], [own.strip() for own in found[2][1:-1].split("][")])
        term, name = values[item.variable], item.variable
        for position, key in enumerate(item.keys):
            known = dict(keyed_items(term))
            key = item.keys[position] = key if key in known else key.strip("'\"")
            if key not in known:
                near = "".join(f"; did you mean {name}[{own}]?" for own in get_close_matches(key, known, 1))
                raise ExplanationError(f"error: {name} has no item {key}{near}")
            term, name = known[key], f"{name}[{key}]"
        items[variable := f"_{prefix}_{len(items)}"] = item
        return variable

    return _NAME.sub(replaced, text), items


def finding(items: Mapping[str, Item], variables: Mapping[str, Var]) -> Term:
    """The look-ups that make each new variable its item."""
    goals: list[Term] = []
    for name, item in items.items():
        steps = [variables[item.variable], *(new_var() for _ in item.keys[1:]), variables[name]]
        goals += ((ITEM, key, *pair) for key, pair in zip(item.keys, pairwise(steps), strict=True))
    return conjunction(goals)
