"""Running one program in SWI-Prolog and here."""

import contextlib
import io
import os
import shutil
import subprocess

import pytest

import hclp

ROUNDS = max(1, int(os.environ.get("HCLP_EXAMPLES") or 100) // 100)
needs_swipl = pytest.mark.skipif(shutil.which("swipl") is None, reason="SWI-Prolog is not installed")


def printed_by_swipl(path, goal="true"):
    """What loading the file and then calling the goal writes to standard output."""
    command = ["swipl", "--no-packs", "-f", "none", "-q", "-g", goal, "-t", "halt", str(path)]
    result = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", timeout=60
    )
    assert result.returncode == 0 and "ERROR" not in result.stderr, result.stderr
    return result.stdout


def printed_by_hclp(path, goal="true"):
    program = hclp.Program(on_warning=lambda warning: None)
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(hclp.Halted):
        program.load(path)
        assert next(program.query(goal), None) is not None
    return output.getvalue()
