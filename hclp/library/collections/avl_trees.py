"""library(assoc): looking up and changing an AVL tree.

A tree is ``t`` or ``t(Key, Value, Balance, Left, Right)``. Balance is ``<`` if Left is the taller, ``>`` if
Right is, and otherwise ``-``. A side is the position of its subtree in the node.
"""

from __future__ import annotations

from itertools import pairwise

from hclp.engine.builtins import deterministic
from hclp.engine.errors import domain_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.order import compare
from hclp.engine.terms import Term, Var, deref
from hclp.library.arguments import wrong
from hclp.library.collections.lists import pair_keys, sorted_pairs

_EMPTY, _EVEN = "t", "-"
_BALANCE, _LEFT, _RIGHT = 3, 4, 5
_TALLER = {_LEFT: "<", _RIGHT: ">"}
# No tree that fits in memory is this tall; a cyclic term is.
_TALLEST = range(100)

Path = list[tuple[Term, int]]


def _node(tree: Term) -> Term:
    """A tree's root, or None if it is empty."""
    while type(tree) is Var and tree.ref is not None:
        tree = tree.ref
    if type(tree) is tuple and len(tree) == 6 and tree[0] == _EMPTY:
        return tree
    if tree != _EMPTY:
        raise wrong("btree", tree)
    return None


def _taller_child(node: Term, side: int) -> Term:
    """A subtree that the balances promise, which a term made by hand may lack."""
    child = _node(node[side])
    if child is None:
        raise wrong("btree", node)
    return child


def _search(tree: Term, key: Term, path: Path) -> Term:
    """The node with `key`, or None. `path` gains the nodes above it, each with the side taken."""
    key = deref(key)
    kind = type(key) if type(key) is int or type(key) is str else None
    for _ in _TALLEST:
        node = tree if type(tree) is tuple and len(tree) == 6 else _node(tree)
        if node is None:
            return None
        other = node[1]
        order = (key > other) - (key < other) if type(other) is kind else compare(key, other)
        if not order:
            return node
        side = _LEFT if order < 0 else _RIGHT
        path.append((node, side))
        tree = node[side]
    raise wrong("btree", tree)


def _with(node: Term, balance: Term, side: int, child: Term) -> Term:
    if side == _LEFT:
        return (_EMPTY, node[1], node[2], balance, child, node[_RIGHT])
    return (_EMPTY, node[1], node[2], balance, node[_LEFT], child)


def _opposite(side: int) -> int:
    return _LEFT + _RIGHT - side


def _rotated(node: Term, side: int) -> Term:
    """`node` balanced, whose subtree on `side` is two levels taller than the other."""
    child, other = _taller_child(node, side), _opposite(side)
    leaning = deref(child[_BALANCE])
    if leaning == _TALLER[side]:
        return _with(child, _EVEN, other, _with(node, _EVEN, side, child[other]))
    if leaning == _EVEN:
        return _with(child, _TALLER[other], other, _with(node, _TALLER[side], side, child[other]))
    middle = _taller_child(child, other)
    leaning = deref(middle[_BALANCE])
    near = _with(child, _TALLER[side] if leaning == _TALLER[other] else _EVEN, other, middle[side])
    far = _with(node, _TALLER[other] if leaning == _TALLER[side] else _EVEN, side, middle[other])
    return _with(_with(middle, _EVEN, side, near), _EVEN, other, far)


def _rebuilt(path: Path, tree: Term, growth: int) -> Term:
    """The whole tree with `tree` at the end of `path`, where it is `growth` levels taller than before."""
    for node, side in reversed(path):
        if not growth:
            tree = _with(node, node[_BALANCE], side, tree)
            continue
        balance, gaining = deref(node[_BALANCE]), side if growth > 0 else _opposite(side)
        if balance == _EVEN:
            tree, growth = _with(node, _TALLER[gaining], side, tree), max(growth, 0)
        elif balance != _TALLER[gaining]:
            tree, growth = _with(node, _EVEN, side, tree), min(growth, 0)
        else:
            tree = _rotated(_with(node, balance, side, tree), gaining)
            growth = -1 if growth < 0 and tree[_BALANCE] == _EVEN else 0
    return tree


def _outermost(node: Term, side: int, path: Path) -> Term:
    for _ in _TALLEST:
        child = _node(node[side])
        if child is None:
            return node
        path.append((node, side))
        node = child
    raise wrong("btree", node)


@deterministic("get_assoc")
def get_assoc(machine: Machine, key: Term, tree: Term, value: Term) -> bool:
    node = _search(tree, key, [])
    return node is not None and machine.unify(value, node[2])


@deterministic("put_assoc")
def put_assoc(machine: Machine, key: Term, tree: Term, value: Term, result: Term) -> bool:
    path: Path = []
    node = _search(tree, key, path)
    below = (_EVEN, _EMPTY, _EMPTY) if node is None else node[_BALANCE:]
    return machine.unify(result, _rebuilt(path, (_EMPTY, deref(key), deref(value), *below), node is None))


@deterministic("del_assoc")
def del_assoc(machine: Machine, key: Term, tree: Term, value: Term, result: Term) -> bool:
    path: Path = []
    node = _search(tree, key, path)
    if node is None:
        return False
    if _node(node[_LEFT]) is None or _node(node[_RIGHT]) is None:
        rest = _node(node[_LEFT]) or node[_RIGHT]
    else:
        # Its neighbour in the taller subtree takes its place.
        side = _RIGHT if deref(node[_BALANCE]) == _TALLER[_RIGHT] else _LEFT
        below: Path = []
        heir = _outermost(_node(node[side]), _opposite(side), below)
        path += [((*heir[:_BALANCE], *node[_BALANCE:]), side), *below]
        rest = heir[side]
    return machine.unify(value, node[2]) and machine.unify(result, _rebuilt(path, rest, -1))


def _declare_ends(end: str, side: int) -> None:
    @deterministic(f"{end}_assoc")
    def find(machine: Machine, tree: Term, key: Term, value: Term) -> bool:
        root = _node(tree)
        return root is not None and all(map(machine.unify, (key, value), _outermost(root, side, [])[1:]))

    @deterministic(f"del_{end}_assoc")
    def delete(machine: Machine, tree: Term, key: Term, value: Term, result: Term) -> bool:
        path: Path = []
        root = _node(tree)
        if root is None:
            return False
        node = _outermost(root, side, path)
        rest = _rebuilt(path, node[_opposite(side)], -1)
        return all(map(machine.unify, (key, value, result), (node[1], node[2], rest)))


_declare_ends("min", _LEFT)
_declare_ends("max", _RIGHT)


def _tree_of(pairs: list[Term], start: int, size: int) -> Term:
    if not size:
        return _EMPTY
    left, right = size // 2, (size - 1) // 2
    _, key, value = pairs[start + left]
    balance = _TALLER[_LEFT] if left.bit_length() > right.bit_length() else _EVEN
    subtrees = _tree_of(pairs, start, left), _tree_of(pairs, start + left + 1, right)
    return (_EMPTY, deref(key), value, balance, *subtrees)


def _ascending(pairs: list[Term]) -> bool:
    return all(compare(first, second) < 0 for first, second in pairwise(pair_keys(pairs)))


@deterministic("list_to_assoc")
def list_to_assoc(machine: Machine, pairs: Term, tree: Term) -> bool:
    ordered = sorted_pairs(proper_list(pairs))
    if not _ascending(ordered):
        raise domain_error("unique_key_pairs", pairs)
    return machine.unify(tree, _tree_of(ordered, 0, len(ordered)))


@deterministic("ord_list_to_assoc")
def ord_list_to_assoc(machine: Machine, pairs: Term, tree: Term) -> bool:
    ordered = proper_list(pairs)
    if not _ascending(ordered):
        raise domain_error("key_ordered_pairs", pairs)
    return machine.unify(tree, _tree_of(ordered, 0, len(ordered)))
