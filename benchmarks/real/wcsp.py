"""Weighted CSPs, in toulbar2's .wcsp and DIMACS .wcnf. A cost function is one fact for each of its costs."""

import re
from itertools import product

GOALS = {"tables": "solution(Answer)", "distances": "frequencies(Answer)", "tuples": "by_tuples(Answer)"}


def parse(folder, name):
    if name.endswith(".clq"):
        lines = [
            line.split()
            for line in (folder / f"{name}.wcnf").read_text().splitlines()
            if line.strip() and line[0] != "c"
        ]
        clauses = [(int(line[0]), list(map(int, line[1:-1]))) for line in lines[1:]]
        return {
            "sizes": [2] * int(lines[0][2]),
            "top": int(lines[0][4]),
            "clauses": clauses,
            "functions": [
                ([abs(literal) - 1 for literal in c], 0, {tuple(int(literal < 0) for literal in c): w})
                for w, c in clauses
            ],
        }
    numbers = map(int, (folder / f"{name}.wcsp").read_text().split()[1:])

    def take(k):
        return [next(numbers) for _ in range(k)]

    count, _, many, top = take(4)
    sizes, functions = take(count), []
    for _ in range(many):
        scope = take(next(numbers))
        default, rows = take(2)
        functions.append(
            (scope, default, {tuple(r[:-1]): r[-1] for r in (take(len(scope) + 1) for _ in range(rows))})
        )
    source = (folder / f"{name}.cp").read_text() if name == "celar6sub0" else None
    return {"sizes": sizes, "top": top, "functions": functions, "source": source}


def facts(p):
    lines = [":- dynamic hard_clause/1, soft_clause/2, forbidden/2, costly/3."]
    lines += [f"variable({i + 1}, {k})." for i, k in enumerate(p["sizes"])]
    if "clauses" in p:
        lines += [
            f"hard_clause({c})." if w >= p["top"] else f"soft_clause({w}, {c})." for w, c in p["clauses"]
        ]
        return "\n".join(lines) + "\n"
    for scope, default, listed in p["functions"]:
        by_cost = {}
        for row in product(*(range(p["sizes"][v]) for v in scope)):
            by_cost.setdefault(min(listed.get(row, default), p["top"]), []).append(list(row))
        names = [v + 1 for v in scope]
        lines += [
            f"forbidden({names}, {rows})." if cost == p["top"] else f"costly({names}, {cost}, {rows})."
            for cost, rows in by_cost.items()
            if cost
        ]
    if text := p["source"]:  # the same instance as its authors wrote it
        links = re.findall(r"^(x\d+) +([\d ]+)$", text, re.M)
        lines += [f"link({x}, {list(map(int, values.split()))})." for x, values in links]
        lines += [
            f"duplex({x}, {y}, {d})." for x, y, d in re.findall(r"hard\( abs\((\w+) - (\w+)\) == (\d+)", text)
        ]
        lines += [
            f"interferes({x}, {y}, {d}, {w})."
            for w, x, y, d in re.findall(r"soft\( (\d+), abs\((\w+) - (\w+)\) > (\d+)", text)
        ]
    return "\n".join(lines) + "\n"


def formulate(m, p):
    x = [[m.new_bool_var("") for _ in range(k)] for k in p["sizes"]]
    for values in x:
        m.add_exactly_one(values)
    cost = []
    for scope, default, listed in p["functions"]:
        paid = {}
        for row in product(*(range(p["sizes"][v]) for v in scope)):
            c, others = listed.get(row, default), [~x[v][k] for v, k in zip(scope, row, strict=True)]
            if c >= p["top"]:
                m.add_bool_or(others)
            elif c and len(scope) == 1:
                cost.append(c * x[scope[0]][row[0]])
            elif c:
                if c not in paid:
                    paid[c] = m.new_bool_var("")
                    cost.append(c * paid[c])
                m.add_bool_or([*others, paid[c]])
    m.minimize(sum(cost))
    return lambda v: [next(k for k, b in enumerate(values) if v.value(b)) for values in x]


def score(p, values):
    assert all(0 <= v < k for v, k in zip(values, p["sizes"], strict=True)), "domain"
    costs = [
        listed.get(tuple(values[v] for v in scope), default) for scope, default, listed in p["functions"]
    ]
    assert max(costs) < p["top"], "forbidden tuple"
    return sum(costs)
