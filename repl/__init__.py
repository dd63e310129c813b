"""The interactive front end. It uses hclp's public API and nothing else."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .session import Working


def repl(files: Sequence[str], options: Mapping[str, Any], argv: Sequence[str], working: Working) -> int:
    """Load `files` and answer queries until the input ends. `working` goes around work that may be long."""
    from .loop import run

    return run(files, options, argv, working)
