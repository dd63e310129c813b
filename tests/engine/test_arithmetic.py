"""The flags that change evaluation. The default is compared with SWI-Prolog's in tests/differential."""

import pytest

from tests.asking import program_of

# An expression's value by default, under prefer_rationals and under iso.
VALUES = {
    "4 / 2": ("2", "2", "2.0"),
    "1 / 4": ("0.25", "1r4", "0.25"),
    "0 / 0": ("evaluation_error(zero_divisor)", "evaluation_error(zero_divisor)", "evaluation_error(undefined)"),
    "2 ** 3": ("8", "8", "8.0"),
    "2 ** -1": ("0.5", "1r2", "0.5"),
    "2 ^ 3": ("8", "8", "8"),
    "2 ^ -1": ("0.5", "1r2", "type_error(float,2)"),
    "-1 ^ -3": ("-1", "-1", "-1"),
    "2.0 ^ 0": ("1", "1", "1.0"),
    "log(0)": ("evaluation_error(float_overflow)", "evaluation_error(float_overflow)", "evaluation_error(undefined)"),
    "atan2(0, 0)": ("0.0", "0.0", "evaluation_error(undefined)"),
    "floor(3)": ("3", "3", "type_error(float,3)"),
}  # fmt: skip


@pytest.mark.parametrize("expression", VALUES)
def test_a_flag_applies_to_clauses_that_have_run_already(expression):
    program = program_of(
        f"value(V) :- catch(compiled(V), error(V, _), true).  compiled(V) :- V is {expression}."
    )
    found = []
    for setting in ("true", "set_prolog_flag(prefer_rationals, true)", "set_prolog_flag(iso, true)"):
        found += [str(answer) for answer in program.query(f"{setting}, value(V)")]
    assert found == [f"V = {value}." for value in VALUES[expression]]
