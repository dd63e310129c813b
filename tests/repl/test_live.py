import random
import re
from fractions import Fraction

import pytest

BOX = ":add Right = Left + Width\n:edit Left = 10, Width = 30\n:add medium stay(Width), weak stay(Left)\n"


def values(printed):
    return [line for line in printed.splitlines() if re.match(r"[A-Z]\w* = ", line)]


def last_table(printed):
    """The state of each constraint, by its number."""
    return {int(n): state for n, state in re.findall(r"^% [ *] ?(\d+)  .*?  +(\S.*)$", printed, re.MULTILINE)}


def test_a_drag_changes_the_table_and_the_values(typed):
    printed = typed(BOX + ":edit Right = 70\n")
    assert values(printed)[-1] == "Right = 70, Left = 40, Width = 30."
    assert last_table(printed) == {1: "holds", 2: "holds", 3: "holds", 4: "holds", 5: "moved"}
    assert "% Right was 40, Left was 10\n" in printed


def test_replacing_and_removing_let_in_what_was_kept_out(typed):
    printed = typed(":add strong X = 1, weak X = 0.1 + 0.2\n:edit 1 strong 3*X = 1\n:remove 1\n")
    assert values(printed) == ["X = 1.", "X = 1r3.", "X = 0.3."]


def test_a_drag_outweighs_its_level_but_not_a_required_constraint(typed):
    printed = typed(":add strong X = 1 weight 5, {Y = 2}\n:edit X = 7, Y = 8\n")
    assert values(printed)[-1] == "X = 7, Y = 2."


def test_a_long_hierarchy_shows_only_its_changes(typed):
    chain = "".join(f":add X{n + 1} = X{n} + 1\n" for n in range(20))
    printed = typed(chain + ":add strong X0 = 5\n:plan\n")
    assert values(printed)[-1].endswith("X20 = 25.")
    assert "only the changes are shown" in printed


def test_cycles_inequalities_and_objectives_are_solved(typed):
    printed = typed(
        ":add X + Y = 10, X - Y = 2, weak X > 7 named big, weak Y = 1 weight 0\n:solve\n"
        ":edit 1 X + Y >= 20\n:add strong minimize(X)\n:edit X = -5\n"
    )
    assert values(printed)[:2] == ["X = 6, Y = 4."] * 2
    assert values(printed)[-1] == "X = 11, Y = 9."


def test_it_starts_from_a_goal(typed):
    printed = typed(
        ":live member(N, [1, 2]), required W * N = T, required W >= 5, weak N = 2\n:edit T = 20\n:edit T = 8\n"
    )
    assert values(printed)[1:] == ["N = 2, W = 10, T = 20.", "N = 1, W = 8, T = 8."]
    assert "% gave up weak N = 2" in printed


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (":add Left = 0, Width = 5, Right = 9", "cannot all hold:\n%   required Right = Left + Width [1]"),
        (":add Left > 3, Left < 2", "cannot all hold:\n%   required Left > 3 [new]"),
        (":edit Top = 1", "has no variable Top"),
        (":edit Left > 1", "expected :edit VARIABLE = VALUE"),
        (":edit 9 weak Left = 1", "there is no constraint 9"),
        (":remove 1 9", "there is no constraint 9"),
        (":remove Left", "expected the numbers"),
        (":add wek Left = 1", "wek is not a level"),
        (":add weak Left = 1 weight -1", "expected a weight"),
        (":add weak nosuch(Left)", "unknown procedure nosuch/1"),
        (":add weak Left = _", "needs a name"),
        (":add weak X", "expected a constraint"),
        (":add", "expected :add CONSTRAINT"),
    ],
)
def test_a_refused_change_changes_nothing(typed, entry, message):
    before = typed(BOX + ":plan\n").removeprefix(typed(BOX))
    printed = typed(f"{BOX}{entry}\n:plan\n")
    assert message in printed
    assert printed.endswith(before)


def test_functions_terms_and_methods(typed, tmp_path):
    (tmp_path / "p.hclp").write_text(
        ":- method(full(F, L, N), [N], atomic_list_concat([F, L], ' ', N)).\n"
        ":- method(full(F, L, N), [F, L], atomic_list_concat([F, L], ' ', N)).\n"
    )
    printed = typed(
        ":add full(F, L, Found), weak F = ada, weak L = byron\n:edit Found = 'alan turing'\n:clear\n"
        ":add Y = abs(X - 3), Z = read_only(X) + 1, weak X = 1, strong Z = 9, T = at(Y)\n:add R^2 = 2\n",
        "p.hclp",
    )
    assert values(printed)[:3] == [
        "F = ada, L = byron, Found = 'ada byron'.",
        "F = alan, L = turing, Found = 'alan turing'.",
        "Y = 2, X = 1, Z = 2, T = at(2).",
    ]
    assert "is still nonlinear" in printed


def test_it_follows_the_comparator_and_the_levels(typed):
    printed = typed(
        ":add S = A + B, S = 10, weak A = 1 weight 5, weak B = 2, weak C = 3, C = A\n"
        ":set comparator least_squares\n:plan\nlevels([law]).\n:plan\n:remove 3 4 5\n:add law A = 4\n"
    )
    assert values(printed)[1] == "S = 10, A = 16r7, B = 54r7, C = 16r7."
    assert ":remove 3 4 5\n" in printed
    assert values(printed)[-1] == "S = 10, A = 4, B = 6, C = 4."


@pytest.mark.parametrize("seed", range(4))
def test_every_equation_said_to_hold_holds_at_the_values_shown(typed, seed):
    chance, entries = random.Random(seed), []
    for step in range(1, 13):
        a, b, c = chance.sample("ABCDE", 3)
        level = chance.choice(["required", "strong", "weak"])
        entries.append(f":add {level} {a} = {chance.choice([f'{b} + {c}', f'2*{b} - 1', step])}")
        entries += [chance.choice([f":remove {chance.randint(1, step)}", f":edit {a} = {step}"])] * (
            step % 3 == 0
        )
    enforced, checked = [], 0
    for line in typed("\n".join(entries)).splitlines():
        enforced += re.findall(r"\d  \w+ (\w = .*?)(?: weight \d+)?(?: \(drag\))?  +holds", line)
        if values(line):
            shown = {n: Fraction(v.replace("r", "/")) for n, v in re.findall(r"(\w) = ([^,]+)", line[:-1])}
            assert all(eval(equation.replace("=", "=="), {}, shown) for equation in enforced)
            enforced, checked = [], checked + len(enforced)
    assert checked > 20


def test_it_stays_the_subject_after_why(typed, tmp_path):
    steps = [":add Y = X * Z, weak stay(X)", ":graph a.dot", ":why", ":why not nothing(X)", ":graph b.dot"]
    assert "error" in typed("\n".join(steps))
    assert (tmp_path / "a.dot").read_text() == (tmp_path / "b.dot").read_text()
