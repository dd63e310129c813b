"""Programs written for SWI-Prolog run unchanged, and print the same."""

from pathlib import Path

import pytest

from tests.differential.swipl import needs_swipl, printed_by_hclp, printed_by_swipl

PROGRAMS = sorted((Path(__file__).parent / "programs").glob("*.pl"))


@needs_swipl
@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)
def test_prints_what_swipl_prints(path):
    expected = printed_by_swipl(path)
    assert expected
    assert printed_by_hclp(path) == expected
