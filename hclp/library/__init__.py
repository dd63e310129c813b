"""The built-in predicates, by subject. Importing a module here declares its predicates."""

# ruff: noqa: F401

from __future__ import annotations

from hclp.engine import cleanup
from hclp.engine.control import call_later
from hclp.engine.linker import Linker
from hclp.engine.machine import Machine
from hclp.library.autoload import Autoloader
from hclp.library.collections import lists
from hclp.library.constraints import best
from hclp.library.control import closures, determinism, loops, solutions
from hclp.library.database import clauses
from hclp.library.loading import consulting, declarations, functions, loader, settings
from hclp.library.streams import character_io, formatting, opening, output, term_input
from hclp.library.terms import comparison, numbers, structures
from hclp.library.text import characters, conversion, substrings


def new_machine() -> Machine:
    """A machine with an empty program and the whole library."""
    machine = Machine(Linker, call_later)
    autoloader = Autoloader(machine)
    machine.database.autoload, machine.database.exports = autoloader.load, autoloader.exports
    machine.database.is_library_name = autoloader.is_library_name
    return machine
