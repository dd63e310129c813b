"""How print_message/2 reaches the wording of errors, which is in a layer above the library."""

from __future__ import annotations

from hclp.engine.builtins import deterministic
from hclp.engine.copying import copy
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, deref


@deterministic("$report", effect=True)
def report(machine: Machine, kind: Term, error: Term) -> bool:
    machine.warn(("message", "error" if deref(kind) == "error" else "warning", copy(error)))
    return True
