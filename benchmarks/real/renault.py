"""Configuring a car, from Renault's XCSP 2.1 tables and sales.

An instance is SIZE-N: N wishes at three strengths, from two real sales.
"""

import csv
import random
import xml.etree.ElementTree as xml

GOALS = {"choose": "chosen(Answer)"}


def catalogue(folder, size):
    root = xml.parse(folder / f"renault_{size}/contraintes.xml").getroot()
    domains = {d.get("name"): list(map(int, d.text.split())) for d in root.iter("domain")}
    relations = {
        r.get("name"): [list(map(int, row.split())) for row in r.text.split("|") if row.strip()]
        for r in root.iter("relation")
    }
    options = {v.get("name"): domains[v.get("domain")] for v in root.iter("variable")}
    rules = [(c.get("scope").split(), relations[c.get("reference")]) for c in root.iter("constraint")]
    sales = [
        {k: int(v) for k, v in row.items() if k in options and v in map(str, options[k])}
        for row in csv.DictReader((folder / f"renault_{size}/brut.csv").read_text().splitlines())
    ]
    return {"options": options, "rules": rules, "sales": sales}


def wishes(p, count, seed):
    """From the most different of twenty pairs of sales: the options on which they differ come first."""
    rng = random.Random(seed)
    a, b = max(
        (rng.sample(p["sales"], 2) for _ in range(20)),
        key=lambda ab: sum(ab[1].get(k) != v for k, v in ab[0].items()),
    )
    names = sorted(a.keys() & b.keys())
    rng.shuffle(names)
    names.sort(key=lambda k: a[k] == b[k])
    return [(("strong", "medium", "weak")[i % 3], k, (a, b)[i % 2][k]) for i, k in enumerate(names[:count])]


def parse(folder, name):
    size, _, count = name.partition("-")
    p = catalogue(folder, size)
    return {**p, "wishes": wishes(p, int(count), 1)}


def facts(p):
    lines = [":- dynamic wish/3."] + [f"feature({k}, {v})." for k, v in p["options"].items()]
    lines += [f"allowed([{', '.join(scope)}], {rows})." for scope, rows in p["rules"]]
    lines += [f"wish({level}, {k}, {v})." for level, k, v in p.get("wishes", ())]
    return "\n".join(lines) + "\n"


def formulate(m, p):
    from ortools.sat.python import cp_model

    x = {k: m.new_int_var_from_domain(cp_model.Domain.from_values(v), k) for k, v in p["options"].items()}
    for scope, rows in p["rules"]:
        m.add_allowed_assignments([x[k] for k in scope], rows)
    cost = []
    for level, k, v in p["wishes"]:
        missed = m.new_bool_var("")
        m.add(x[k] == v).only_enforce_if(~missed)
        cost.append({"strong": 10000, "medium": 100, "weak": 1}[level] * missed)
    m.minimize(sum(cost))
    return lambda s: list(map(s.value, x.values()))


def score(p, values):
    """The wishes given up: 10,000 for a strong one, 100 for a medium one, 1 for a weak one."""
    car = dict(zip(p["options"], values, strict=True))
    assert all(v in p["options"][k] for k, v in car.items()), "domain"
    assert all([car[k] for k in scope] in rows for scope, rows in p["rules"]), "table"
    return sum(
        {"strong": 10000, "medium": 100, "weak": 1}[level] for level, k, v in p["wishes"] if car[k] != v
    )
