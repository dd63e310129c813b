"""Setting a program's random state. The draws are in random.pl."""

from __future__ import annotations

import os

from hclp.engine.arithmetic import functions_of
from hclp.engine.builtins import deterministic
from hclp.engine.errors import domain_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, deref
from hclp.library.arguments import wrong

_SEED_BYTES = 16


@deterministic("set_random", effect=True)
def set_random(machine: Machine, option: Term) -> bool:
    option = deref(option)
    if type(option) is not tuple or len(option) != 2:
        raise wrong("random_option", option)
    if option[0] not in ("seed", "state"):
        raise domain_error("random_option", option)
    seed = deref(option[1])
    if seed == "random":
        seed = int.from_bytes(os.urandom(_SEED_BYTES), "big")
    if type(seed) is not int:
        raise wrong(option[0], seed)
    functions_of(machine).random.seed(seed)
    return True


@deterministic("getrand", effect=True)
def getrand(machine: Machine, state: Term) -> bool:
    """GMP's state cannot be read, so the generator starts afresh from a seed that it draws."""
    generator = functions_of(machine).random
    seed = generator.below(1 << 8 * _SEED_BYTES)
    generator.seed(seed)
    return machine.unify(state, seed)


@deterministic("$draw", effect=True)
def draw(machine: Machine, limit: Term, number: Term) -> bool:
    """An integer below `limit`, or a fraction. Unlike is/2 it is an effect, which no search may skip."""
    functions, limit = functions_of(machine), deref(limit)
    return machine.unify(
        number, functions.random.fraction() if limit == "float" else functions["random", 1](limit)
    )
