"""The programs in programs/. Their %?- queries are collected by hclp's own plugin for pytest."""

import subprocess
import sys
from pathlib import Path

import pytest

from hclp.command.cases import CaseFile
from hclp.command.test import program_files
from tests.asking import program_of

FILES = list(program_files([str(Path(__file__).parent.parent / "programs")]))


@pytest.mark.parametrize("path", FILES, ids=lambda path: Path(path).name)
def test_program_has_queries_and_no_warning(path):
    warnings = []
    program_of(warnings=warnings).load(path)
    assert warnings == []
    assert CaseFile(path).cases


def test_the_plugin_collects_a_users_files(tmp_path):
    (tmp_path / "sizes.hclp").write_text(
        "size(1).\n%?- size(X).\n%@ X = 1.\n%?- size(Other).\n%@ Other = 2.\n"
    )
    (tmp_path / "broken.hclp").write_text("size(1.\n%?- true.\n%@ true.\n")
    (tmp_path / "no_queries.hclp").write_text("size(1).\n")
    command = [sys.executable, "-m", "pytest", "-p", "hclp.pytest_plugin", "-p", "no:hypothesispytest", "-q"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert run.returncode == 1 and "2 failed, 1 passed" in run.stdout
    assert "sizes.hclp:4: size(Other).\n    expected Other = 2.\n    found    Other = 1.\n" in run.stdout
    assert "FAILED sizes.hclp::line4" in run.stdout and "broken.hclp:1:" in run.stdout
    assert "Traceback" not in run.stdout and ".py:" not in run.stdout
