"""The topics for which debug/3 prints."""

from __future__ import annotations

from hclp.engine.builtins import deterministic
from hclp.engine.copying import copy
from hclp.engine.machine import Machine
from hclp.engine.terms import NIL, Term


class _Topics:
    def __init__(self, machine: Machine) -> None:
        self.enabled: Term = NIL


@deterministic("$debug_topics")
def debug_topics(machine: Machine, topics: Term) -> bool:
    return machine.unify(topics, copy(machine.shared(_Topics).enabled))


@deterministic("$set_debug_topics", effect=True)
def set_debug_topics(machine: Machine, topics: Term) -> bool:
    machine.shared(_Topics).enabled = copy(topics)
    return True
