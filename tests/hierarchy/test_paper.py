"""The steps of the Houria paper's section 4.3."""

from pathlib import Path

from tests.asking import run_command

PROGRAM = Path(__file__).parents[2] / "programs" / "houria_paper.hclp"

# required, V-free, eligible, check and initial label-weight, with each hierarchy's values put in.
HIERARCHIES = [
    ("A = 4", "B, C", "(strong, 1) 4 = 2*B+C, (medium, 1) 4 = 2*B", "(weak, 1) 4 > 4", "none"),
    ("A = 8", "B, C", "(strong, 1) 8 = 2*B+C, (medium, 1) 8 = 2*B", "(weak, 1) 8 > 4", "(weak, 1)"),
    ("A = 4", "B, C", "(medium, 1) 4 = 2*B+C, (weak, 1) 4 = 2*B", "(strong, 1) 4 > 8", "none"),
    ("A = 8", "B, C", "(medium, 1) 8 = 2*B+C, (weak, 1) 8 = 2*B", "(strong, 1) 8 > 8", "none"),
    (
        "A = 1, B = 3",
        "C",
        "(medium, 1) 1 = 2*3+C, (medium, 1) 3 = 2*1+C",
        "(strong, 1) 1 = 2*3, (very_weak, 1) 1 > 4",
        "none",
    ),
    (
        "A = 6, B = 3",
        "C",
        "(medium, 1) 6 = 2*3+C, (medium, 1) 3 = 2*6+C",
        "(strong, 1) 6 = 2*3, (very_weak, 1) 6 > 4",
        "(strong, 1), (very_weak, 1)",
    ),
]


def test_the_trace_shows_the_papers_steps():
    run = run_command("run", PROGRAM, "-g", "f(A, B, C)", "--trace")
    lines = [line.removeprefix("%").strip() for line in run.stdout.splitlines() if "potential:" not in line]
    initialization = [
        line
        for number, (required, free, eligible, check, initial) in enumerate(HIERARCHIES, 1)
        for line in (
            f"h{number}: required {required}",
            f"V-free: {free}",
            f"eligible: {eligible}",
            f"check: {check}",
            f"initial: {initial}",
        )
    ]
    assert lines == [
        *initialization,
        *(f"eliminate {name}: another is sure of (strong, 1), (very_weak, 1)" for name in ("h3", "h4", "h5")),
        "order: h6, h2, h1",
        "plan h6: (medium, 1) 6 = 2*3+C gives C",
        "solve h6: (strong, 1), (medium, 1), (very_weak, 1)",
        "plan h2: (medium, 1) 8 = 2*B gives B; (strong, 1) 8 = 2*B+C gives C",
        "solve h2: (strong, 1), (medium, 1), (weak, 1)",
        "stop: h1 cannot do as well",
        "A = 8, B = 4, C = 0.",
    ]
    assert run.returncode == 0
