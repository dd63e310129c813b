import re
import sys
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import pytest

import hclp
from hclp.pictures.front import front_of
from tests.asking import answers, program_of

VACATION = (Path(__file__).parents[2] / "programs" / "vacation.hclp").read_text("utf-8")
TWO = "criterion(x, X, min), criterion(y, Y, min)"


def marked(goal, text=""):
    marks = front_of(list(program_of(text).query(goal))).marks
    return [
        {a for mark in marks if getattr(mark, kind) for a in mark.answers}
        for kind in ("is_extreme", "is_balanced")
    ]


@pytest.mark.parametrize("more", ["true", "prefer([price, stars], distance)"])
def test_the_extreme_are_the_answers_of_preferred_extreme(more):
    goal = f"advice(H, P, S, D), {more}"
    assert marked(goal, VACATION)[0] == set(answers(goal, VACATION, preferred="extreme"))


def test_criteria_on_one_scale_are_balanced_as_by_balance():
    goal = f"member(X-Y, [1-90, 5-6, 4-30, 7-0]), {TWO}"
    assert marked(goal)[1] == set(answers(goal + ", balance([x, y])")) == {"X = 5, Y = 6."}


def test_other_criteria_are_scaled_and_a_partial_order_has_no_balance():
    assert marked(f"member(X-Y, [1-900, 4-500, 8-200, 9-100]), {TWO}")[1] == {"X = 4, Y = 500."}
    goal = "member(X-Y, [a-2, b-3, c-1]), criterion(x, X, partial([a > c, b > c])), criterion(y, Y, min)"
    assert marked(goal) == [set(answers(goal, preferred="extreme")), set()]


def test_a_criterion_over_open_variables_has_its_value():
    [mark] = front_of(list(program_of().query("{X + Y =< 3}, criterion(sum, X + Y, max)"))).marks
    assert mark.position == [3]


def text_boxes(svg):
    """From the file itself, whose font has letters of one width."""
    for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text"):
        style, transform = element.get("style"), element.get("transform")
        x, y = element.get("x"), element.get("y")
        if x is None:
            x, y = re.search(r"translate\((\S+) (\S+)\)", transform).groups()
        x, y, width = float(x), float(y), 0.603 * 9 * len(element.text)
        before = width * (0.5 if "middle" in style else 1 if "anchor: end" in style else 0)
        if re.search(r"rotate\(-90\b", transform):
            yield element.text, (x - 7, y + before - width, x + 2, y + before)
        else:
            yield element.text, (x - before, y - 7, x - before + width, y + 2)


LONG = "between(1, 30, N), atom_concat(a_very_long_name_for_a_value_, N, X)"
LISTED = f"findall(X, ({LONG}), _Xs), nth1(Y, _Xs, X), criterion(x, X, _Xs), criterion(y, Y, max)"


@pytest.mark.parametrize(
    "goal",
    [
        f"between(1, 40, X), Y is 4000 // X, {TWO}",
        f"(between(1, 12, X) ; X = 10000000000), Y is -X, {TWO}",
        f"between(1, 9, _N), X is 123456789012 + _N, Y is 1 - _N / 1.0e7, {TWO}",
        f"X = 1, Y = 1, {TWO}",
        "member(X, [a, b]), criterion(x, X, [[a, b]])",
        "advice(H, P, S, D)",
        LISTED,
        LISTED + ", criterion(a_criterion_with_a_long_name_too, Y * Y, min), criterion(z, 1, min)",
    ],
)
def test_no_two_labels_overlap(goal):
    found = list(text_boxes(hclp.draw_front(program_of(VACATION).query(goal)).svg()))
    assert any(text.startswith("extreme") for text, _ in found)
    for (first, a), (second, b) in combinations(found, 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1], (first, second)


def test_odd_atoms_stay_text_and_each_format_is_written(tmp_path):
    goal = r"X = '$\\a^$<&\n', criterion('$x_$\1\', X, [X]), criterion('<y>', 1, min)"
    picture = hclp.draw_front(program_of().query(goal))
    texts = {text for text, _ in text_boxes(picture.svg())}
    assert {r"'$\\a^$<&\n'", r"X = '$\\a^$<&\n'", r"$x_$\x1\ (best first)", "<y> (less is better)"} <= texts
    assert picture.svg() == picture.svg()
    for extension, start in (("png", b"\x89PNG"), ("pdf", b"%PDF")):
        picture.save(tmp_path / f"front.{extension}")
        assert (tmp_path / f"front.{extension}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ("fail", "no answers"),
        ("weak X = 1", "no criterion"),
        ("X is 10^400, criterion(x, X, min)", "too large"),
    ],
)
def test_what_cannot_be_plotted(goal, message):
    with pytest.raises(hclp.PictureError, match=message):
        hclp.draw_front(program_of().query(goal))


def test_without_matplotlib_the_message_names_the_extra(monkeypatch):
    monkeypatch.delitem(sys.modules, "hclp.pictures.plot", raising=False)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(hclp.PictureError, match=r"hclp\[plot\]"):
        hclp.draw_front([])


def test_a_character_that_no_font_has_gets_one_plain_warning(tmp_path, recwarn):
    warnings = []
    goal = f"member(N-X-Y, ['\U00020000'-1-2, b-2-1]), {TWO}"
    picture = hclp.draw_front(program_of("", warnings).query(goal))
    picture.save(tmp_path / "front.svg")
    picture.save(tmp_path / "front.png")
    [warning] = warnings
    assert "boxes for \U00020000," in warning
    assert not [each for each in recwarn if "Glyph" in str(each.message)]
