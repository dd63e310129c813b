"""The built-in predicates, by subject. Importing a module here declares its predicates."""

from __future__ import annotations

from hclp.engine import cleanup  # noqa: F401
from hclp.engine.machine import Machine
from hclp.library import (  # noqa: F401
    best,
    character_io,
    characters,
    clauses,
    closures,
    consulting,
    declarations,
    formatting,
    lists,
    loading,
    numbers,
    output,
    settings,
    solutions,
    stream_control,
    structures,
    substrings,
    term_input,
    terms,
    text,
)
from hclp.library.autoload import Autoloader


def new_machine() -> Machine:
    """A machine with an empty program and the whole library."""
    machine = Machine()
    loader = Autoloader(machine)
    machine.database.autoload, machine.database.exports = loader.load, loader.exports
    machine.database.is_library_name = loader.is_library_name
    return machine
