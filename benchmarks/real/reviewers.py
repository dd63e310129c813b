"""Reviewers, from PrefLib's conference bids (.toi: yes > maybe > no answer; conflicts are left out).

Three reviews a paper, and an even load. First as few unbid reviews as possible, then as few maybes.
A reviewer's last class is "no answer", and with only two classes the first counts as yes.
"""

import re

GOALS = {"matrix": "assignment(Answer)"}


def parse(folder, name):
    lines = (folder / f"MD-00002-0000000{name}.toi").read_text().strip().split("\n")
    papers, first, bids = int(lines[0]), int(lines[1].split(",")[0]), []
    for line in lines[papers + 2 :]:
        classes = [
            [int(x) + 1 - first for x in re.findall(r"\d+", c)]
            for c in re.findall(r"\{[^}]*\}|\d+", line)[1:]
        ]
        bids.append(
            {
                p: "no" if k == len(classes) - 1 else ("yes", "maybe")[k]
                for k, c in enumerate(classes)
                for p in c
            }
        )
    return {"papers": papers, "bids": bids, "load": -(-3 * papers // len(bids))}


def facts(p):
    return f"size({len(p['bids'])}, {p['papers']}, {p['load']}).\n" + "".join(
        f"bid({r + 1}, {paper}, {bid}).\n"
        for r, bids in enumerate(p["bids"])
        for paper, bid in sorted(bids.items())
    )


def formulate(m, p):
    P = range(1, p["papers"] + 1)
    x = [{k: m.new_bool_var("") for k in bids} for bids in p["bids"]]
    for row in x:
        m.add(sum(row.values()) <= p["load"])
    for k in P:
        m.add(sum(row[k] for row in x if k in row) == 3)
    price = {"yes": 0, "maybe": 1, "no": 3 * len(P) + 1}
    m.minimize(sum(price[bids[k]] * row[k] for bids, row in zip(p["bids"], x, strict=True) for k in row))
    return lambda v: [[v.value(row[k]) if k in row else 0 for k in P] for row in x]


def score(p, rows):
    assert all(sum(row) <= p["load"] for row in rows), "loads"
    assert all(sum(column) == 3 for column in zip(*rows, strict=True)), "reviews"
    given = [
        bids.get(k + 1) for bids, row in zip(p["bids"], rows, strict=True) for k, on in enumerate(row) if on
    ]
    assert None not in given, "conflict"
    return given.count("no") * (3 * p["papers"] + 1) + given.count("maybe")
