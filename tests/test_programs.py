"""Every %?- query in programs/."""

from pathlib import Path

import pytest

from hclp.command.cases import CaseFile
from hclp.command.test import outcome_of, program_files
from tests.asking import program_of

FILES = list(program_files([str(Path(__file__).parent.parent / "programs")]))
CASES = [
    pytest.param(path, case, id=f"{Path(path).name}:{case.line}")
    for path in FILES
    for case in CaseFile(path).cases
]


@pytest.mark.parametrize(("path", "case"), CASES)
def test_query(path, case):
    outcome = outcome_of(path, case.goal, {})
    assert outcome.meets(case.expected), outcome


@pytest.mark.parametrize("path", FILES, ids=lambda path: Path(path).name)
def test_program_has_queries_and_no_warning(path):
    warnings = []
    program_of(warnings=warnings).load(path)
    assert warnings == []
    assert CaseFile(path).cases
