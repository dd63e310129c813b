"""Shift scheduling, in Curtois and Qu's format."""

from itertools import groupby, pairwise

GOALS = {"automaton": "roster(automaton, Answer)", "windows": "roster(windows, Answer)"}


def parse(folder, name):
    sections = {}
    for line in map(str.strip, (folder / f"Instance{name}.txt").read_text().splitlines()):
        if line.startswith("SECTION_"):
            rows = sections.setdefault(line[8:], [])
        elif line and line[0] != "#":
            rows.append(line.split(","))

    def requests(key):
        return [(n, int(d), s, int(w)) for n, d, s, w in sections[key]]

    return {
        "days": int(sections["HORIZON"][0][0]),
        "shifts": {s: (int(m), [x for x in no.split("|") if x]) for s, m, no in sections["SHIFTS"]},
        "staff": {
            n: ({p.split("=")[0]: int(p.split("=")[1]) for p in most.split("|")}, *map(int, rest))
            for n, most, *rest in sections["STAFF"]
        },
        "off": [(n, int(d)) for n, *days in sections["DAYS_OFF"] for d in days if d],
        "on_requests": requests("SHIFT_ON_REQUESTS"),
        "off_requests": requests("SHIFT_OFF_REQUESTS"),
        "cover": [(int(d), s, *map(int, rest)) for d, s, *rest in sections["COVER"]],
    }


def facts(p):
    rows = [("horizon", p["days"])] + [("shift", s, m) for s, (m, _) in p["shifts"].items()]
    rows += [("cannot_follow", s, t) for s, (_, no) in p["shifts"].items() for t in no]
    rows += [("staff", n, *c[1:]) for n, c in p["staff"].items()]
    rows += [("most", n, s, k) for n, c in p["staff"].items() for s, k in c[0].items()]
    for name, key in (
        ("day_off", "off"),
        ("wants", "on_requests"),
        ("avoids", "off_requests"),
        ("cover", "cover"),
    ):
        rows += [(name, *r) for r in p[key]]
    return ":- dynamic cannot_follow/2.\n" + "".join(
        f"{r[0]}({', '.join(map(repr, r[1:]))}).\n" for r in rows
    )


def formulate(m, p):
    D, S = range(p["days"]), p["shifts"]
    x = {(n, d, s): m.new_bool_var("") for n in p["staff"] for d in D for s in [*S, "off"]}
    for n, (most, high, low, longest, shortest, rest, weekends) in p["staff"].items():
        off = [x[n, d, "off"] for d in D]
        for d in D:
            m.add_exactly_one(x[n, d, s] for s in [*S, "off"])
            for s, (_, no) in S.items():
                if d and no:
                    m.add_at_most_one([x[n, d - 1, s], *(x[n, d, t] for t in no)])
            if d + longest < len(D):
                m.add_bool_or(off[d : d + longest + 1])
        for s, k in most.items():
            m.add(sum(x[n, d, s] for d in D) <= k)
        m.add_linear_constraint(sum(S[s][0] * x[n, d, s] for d in D for s in S), low, high)
        for inside, least in (([~o for o in off], shortest), (off, rest)):
            for k in range(1, least):
                for d in range(1, len(D) - k):
                    m.add_bool_or([inside[d - 1], *(~v for v in inside[d : d + k]), inside[d + k]])
        worked = []
        for d in range(5, len(D), 7):
            worked.append(m.new_bool_var(""))
            m.add_bool_or([off[d], worked[-1]])
            m.add_bool_or([off[d + 1], worked[-1]])
        m.add(sum(worked) <= weekends)
    for n, d in p["off"]:
        m.add(x[n, d, "off"] == 1)
    cost = [w * (1 - x[n, d, s]) for n, d, s, w in p["on_requests"]] + [
        w * x[n, d, s] for n, d, s, w in p["off_requests"]
    ]
    for d, s, need, under, over in p["cover"]:
        short, extra = m.new_int_var(0, need, ""), m.new_int_var(0, len(p["staff"]), "")
        m.add(sum(x[n, d, s] for n in p["staff"]) + short - extra == need)
        cost += [under * short, over * extra]
    m.minimize(sum(cost))
    return lambda v: [[next(s for s in [*S, "off"] if v.value(x[n, d, s])) for d in D] for n in p["staff"]]


def score(p, rows):
    plan = dict(zip(p["staff"], rows, strict=True))
    for n, (most, high, low, longest, shortest, rest, weekends) in p["staff"].items():
        row = plan[n]
        assert len(row) == p["days"] and all(row.count(s) <= k for s, k in most.items()), "shift counts"
        assert low <= sum(p["shifts"][s][0] for s in row if s != "off") <= high, "minutes"
        assert not any(a != "off" and b in p["shifts"][a][1] for a, b in pairwise(row)), "succession"
        runs = [(works, len(list(run))) for works, run in groupby(s != "off" for s in row)]
        assert all(k <= longest for works, k in runs if works), "long run"
        assert all(k >= (shortest if works else rest) for works, k in runs[1:-1]), "short run"
        assert sum(row[d : d + 2] != ["off", "off"] for d in range(5, p["days"], 7)) <= weekends, "weekends"
    assert all(plan[n][d] == "off" for n, d in p["off"]), "day off"
    total = sum(w for n, d, s, w in p["on_requests"] if plan[n][d] != s) + sum(
        w for n, d, s, w in p["off_requests"] if plan[n][d] == s
    )
    for d, s, need, under, over in p["cover"]:
        have = sum(row[d] == s for row in rows)
        total += under * max(0, need - have) + over * max(0, have - need)
    return total
