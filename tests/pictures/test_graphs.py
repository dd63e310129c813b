import random
import re
from itertools import combinations, pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest

import hclp
from hclp.command.cases import CaseFile
from hclp.houria import Method, Planner, Strength
from tests.asking import program_of

ROOT = Path(__file__).parents[2]
SVG = "{http://www.w3.org/2000/svg}"
ODD = ['"q"', "it's", "<b>&amp;", "]]>", "a\\", "\\N\\l", "$x^2$", "{a|b}", "東京", "שלום", "];x->y["]


def graph_of(goal, text="", **options):
    return hclp.draw_graph(next(program_of(text).query(goal, **options)))


def read_dot(picture):
    """The lines of each node's label, and the arrows between their telling lines."""
    labels = {}
    for name, label in re.findall(r'^  ([vc]\d+) \[label="((?:[^"\\\n]|\\.)*)", ', picture.dot(), re.M):
        pieces = re.findall(r"\\.|&amp;|.", label)
        labels[name] = "".join("\n" if p == "\\n" else p[0] if p == "&amp;" else p[-1] for p in pieces).split(
            "\n"
        )
    telling = {name: lines[name[0] == "c"] for name, lines in labels.items()}
    arrows = {(telling[a], telling[b]) for a, b in re.findall(r"^  (\w+) -> (\w+);", picture.dot(), re.M)}
    return {telling[name]: lines for name, lines in labels.items()}, arrows


def test_an_answer_shows_methods_what_holds_and_what_was_given_up():
    nodes, arrows = read_dot(
        graph_of(
            "p(A, B)", "p(X, Y) :- required X + Y = 10, strong X >= 2,\nmedium Y = 7, weak X = 9 weight 2."
        )
    )
    [required] = [text for text, lines in nodes.items() if lines[0] == "required"]
    assert arrows - {("B = 7", "B = 7")} == {("B = 7", required), (required, "A = 3")}
    assert nodes["A >= 2"] == ["strong", "A >= 2", "text:1", "holds without a method"]
    assert nodes["A = 9"] == ["weak, weight 2", "A = 9", "text:2", "given up"]


@pytest.mark.parametrize(
    "goal",
    [
        "strong X + Y = 3, strong X - Y = 1",
        "[X, Y] ins 0..2, strong X + Y #= 3, weak X #> Y",
        "strong X * Y = 0, required Y >= 0, weak Y =< 0, weak X >= 2, weak X =< 2",
    ],
)
def test_a_value_that_no_method_computes_is_not_given_one(goal):
    nodes, arrows = read_dot(graph_of(goal))
    found = [text for text, lines in nodes.items() if lines[-1] == "found by the solver"]
    assert found
    assert "X*Y = 0" not in [source for source, target in arrows if target == "X = 2"]
    assert not [target for _, target in arrows if target in found]
    assert any(lines[-1] == "holds without a method" for lines in nodes.values())


@pytest.mark.parametrize("comparator", ["unsatisfied_weight", "worst_case", "locally_predicate"])
@pytest.mark.parametrize("more", ["true", "lexicographic([Y-min])", "criterion(y, Y, min)"])
def test_the_planners_own_methods_are_shown_with_hidden_values(comparator, more):
    text = """:- method(double(A, B), [B], B is 2 * A). :- method(double(A, B), [A], A is B // 2).
        p(X, Y) :- required double(X, Mid), required double(Mid, Y), strong Y = 2 + 11, weak X = 0 + 1."""
    nodes, arrows = read_dot(graph_of(f"p(X, Y), {more}", text, comparator=comparator))
    path = ["Y = 2+11", "Y = 13", "double(Mid, Y)", "Mid = 6", "double(X, Mid)", "X = 3"]
    assert arrows == set(pairwise(path))
    assert nodes["X = 0+1"][-1] == "given up"


def test_names_and_values_that_the_query_does_not_show():
    text = """p([X, Y], Z) :- {X + Y = Sum, Z = 2 * Sum}, strong X = 1 + 0, strong Y = 1 + 1,
        weak Open > Z, weak Open < 9, weak Price < 3, Price = 5."""
    nodes, _ = read_dot(graph_of("best(p(Ws, Z))", text))
    assert {"Ws[1] = 1", "Ws[2] = 2", "_A = 3", "Z = 6"} <= nodes.keys()
    assert nodes["Open"] == ["Open", "left open"]
    assert (nodes["Price < 3"][-1], nodes["Price = 5"][-1]) == ("given up", "bound by the program")


def test_a_planner_is_drawn_as_it_was_and_its_methods_are_not_run():
    planner, calls = Planner(), []
    x, y = planner.variable("x", 3), planner.variable("y")
    planner.add(y == 2 * x)
    with planner.edit(x) as edit:
        planner.add(y + 0 == 6, Strength.WEAK)
        planner.add(y + 0 == 7, Strength.WEAK)
        planner.add(Method(x, y, calls.append), 7, name="mine")
        picture = hclp.draw_graph(planner)
        edit.set(4)
    nodes, arrows = read_dot(picture)
    assert arrows == set(pairwise(["edit x", "x = 3", "y == 2 * x", "y = 6"]))
    assert nodes["y + 0 == 6"][-1] == "holds without a method"
    assert nodes["y + 0 == 7"][-1] == "not enforced"
    assert nodes["mine"] == ["level 7", "mine", "not enforced"]
    assert calls == []


@pytest.mark.parametrize(
    ("name", "shown"),
    [*zip(ODD, ODD, strict=True), ("a\nb\0\x1b\u202e\ud800", r"a\nb\x0\\x1B\\x202E\\xD800" + "\\")],
)
def test_odd_names_stay_text(name, shown):
    planner = Planner()
    planner.add(planner.variable("v") == 1, name=name)
    picture = hclp.draw_graph(planner)
    assert shown in [text.text for text in ElementTree.fromstring(picture.svg()).iter(SVG + "text")]
    assert read_dot(picture)[1] == {(shown, "v = 1")}


def test_odd_atoms_stay_text():
    picture = graph_of(r"""weak X = f('<a\n"&\\')""")
    written = r"""X = f('<a\n"&\\')"""
    assert written in [text.text for text in ElementTree.fromstring(picture.svg()).iter(SVG + "text")]
    assert written in read_dot(picture)[0]


def check_geometry(picture):
    """Boxes are apart and hold their text, and no edge runs through one."""
    root = ElementTree.fromstring(picture.svg())
    x, y, width, height = map(float, root.get("viewBox").split())
    boxes = []
    for group in root.iter(SVG + "g"):
        left, top, across, down = (float(group[0].get(key)) for key in ("x", "y", "width", "height"))
        boxes.append((left, top, left + across, top + down))
        assert x <= left <= left + across <= x + width and y <= top <= top + down <= y + height
        baselines = [top, *(float(text.get("y")) for text in group[1:])]
        assert (
            all(below - above >= 12 for above, below in pairwise(baselines))
            and baselines[-1] + 3 < top + down
        )
        assert all(sum(12 if c > "\u2e80" else 7.23 for c in text.text) < across for text in group[1:])
    for a, b in combinations(boxes, 2):
        assert a[2] < b[0] or b[2] < a[0] or a[3] < b[1] or b[3] < a[1]
    for edge in root.findall(SVG + "path"):
        here = None
        for numbers in re.split("[MLC]", edge.get("d"))[1:]:
            values = list(map(float, numbers.split()))
            # A curve stays within the bounds of its control points.
            xs, ys = (values + (here or []))[::2], (values + (here or []))[1::2]
            here = values[-2:]
            for left, top, right, bottom in boxes:
                assert (
                    max(xs) < left + 0.2
                    or min(xs) > right - 0.2
                    or max(ys) < top + 0.2
                    or min(ys) > bottom - 0.2
                )
    return len(boxes)


@pytest.mark.parametrize("seed", range(8))
def test_nothing_overlaps_among_forty_constraints_with_long_labels(seed):
    chance, planner = random.Random(seed), Planner()
    names = (
        chance.choice(["w", "a_long_name_", "幅の長い名前 "]) * chance.randint(1, 9)
        for _ in range(10 + 4 * seed)
    )
    variables = [planner.variable(name) for name in names]
    used = set()
    for number in range(40):
        a, b, c = chance.sample(variables, 3)
        constraint = planner.add([a == number, a == 2 * b, a + b == c][number % 3], chance.randint(1, 5))
        used.update(constraint.variables)
    assert check_geometry(hclp.draw_graph(planner)) == 40 + len(used)


@pytest.mark.parametrize("name", ["houria_paper", "loan", "meeting", "order_form", "page_layout", "window"])
def test_an_example_shows_all_that_its_answer_gave_up(name):
    path = ROOT / "programs" / f"{name}.hclp"
    goal = next(case.goal for case in CaseFile(str(path)).cases if not case.goal.startswith("loan"))
    answer = next(hclp.load(path).query(goal))
    picture = hclp.draw_graph(answer)
    assert check_geometry(picture)
    assert picture.svg().count(">given up<") == len(answer.given_up)


def test_a_graph_too_large_to_lay_out_is_refused_but_has_dot():
    planner = Planner()
    chain = [planner.variable(f"v{n}") for n in range(400)]
    for earlier, later in pairwise(chain):
        planner.add(Method(earlier, later, abs))
    planner.add(Method(chain, planner.variable("most"), max))
    picture = hclp.draw_graph(planner)
    with pytest.raises(hclp.PictureError, match="too large"):
        picture.svg()
    assert picture.dot().count(";\n  v") > 800


def test_saving(tmp_path):
    picture = graph_of("weak X = é")
    for name, text in (("a.SVG", picture.svg()), ("a.dot", picture.dot())):
        picture.save(tmp_path / name)
        assert (tmp_path / name).read_text("utf-8") == text
    with pytest.raises(hclp.PictureError, match=r"as \.svg or \.dot, not \.png"):
        picture.save(tmp_path / "a.png")
    with pytest.raises(hclp.PictureError, match="cannot write"):
        picture.save(tmp_path / "missing" / "a.svg")
    assert len(list(tmp_path.iterdir())) == 2
    with pytest.raises(hclp.PictureError, match="no constraints"):
        graph_of("X = 1")


def test_the_manuals_picture_is_current():
    answer = next(hclp.load(ROOT / "programs" / "poster.hclp").query("poster(Width, Margin, Text)"))
    assert hclp.draw_graph(answer).svg() == (ROOT / "docs" / "solution-graph.svg").read_text("utf-8")
