"""The interactive front end. It uses hclp's public API and nothing else."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any


def repl(files: Sequence[str], options: Mapping[str, Any]) -> int:
    """Load `files` and answer queries until the input ends."""
    from .loop import Loop

    return Loop(options).run(files)
