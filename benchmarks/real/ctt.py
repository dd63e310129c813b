"""Curriculum-based course timetabling, in the format of ITC-2007, track 3."""

GOALS = {"lectures": "timetable(Answer)", "grid": "grid(Answer)"}


def parse(folder, name):
    head, sections, rows = {}, {}, None
    for words in map(str.split, (folder / f"{name}.ctt").read_text().splitlines()):
        if len(words) == 1:
            rows = sections.setdefault(words[0][:-1], [])
        elif words and rows is None:
            head[words[0][:-1]] = words[1]
        elif words:
            rows.append(words)
    length = int(head["Periods_per_day"])
    return {
        "days": int(head["Days"]),
        "length": length,
        "courses": {c: (t, *map(int, rest)) for c, t, *rest in sections["COURSES"]},
        "rooms": [int(seats) for _, seats in sections["ROOMS"]],
        "curricula": {q: courses for q, _, *courses in sections["CURRICULA"]},
        "closed": sorted(
            {(c, int(d) * length + int(p)) for c, d, p in sections["UNAVAILABILITY_CONSTRAINTS"]}
        ),
    }


def facts(p):
    rows = [("week", p["days"], p["length"])] + [("course", c, *r) for c, r in p["courses"].items()]
    rows += [("room", *r) for r in enumerate(p["rooms"])] + [
        ("curriculum", *r) for r in p["curricula"].items()
    ]
    rows += [("unavailable", *r) for r in p["closed"]]
    return "".join(f"{r[0]}({', '.join(map(repr, r[1:]))}).\n" for r in rows)


def formulate(m, p):
    n, C, R = p["length"], p["courses"], range(len(p["rooms"]))
    T = range(p["days"] * n)
    x = {(c, t, r): m.new_bool_var("") for c in C for t in T for r in R}
    on = {(c, t): m.new_bool_var("") for c in C for t in T}
    cost = []
    for c, (_, lectures, days, students) in C.items():
        for t in T:
            m.add_exactly_one([~on[c, t], *(x[c, t, r] for r in R)])
        m.add(sum(on[c, t] for t in T) == lectures)
        cost += [(students - p["rooms"][r]) * x[c, t, r] for r in R if students > p["rooms"][r] for t in T]
        taught, used, short = (
            [m.new_bool_var("") for _ in range(p["days"])],
            [m.new_bool_var("") for _ in R],
            m.new_int_var(0, days, ""),
        )
        for d, flag in enumerate(taught):
            m.add_bool_or([~flag, *(on[c, t] for t in T[d * n : d * n + n])])
        m.add(sum(taught) + short >= days)
        for r in R:
            for t in T:
                m.add_implication(x[c, t, r], used[r])
        extra = m.new_int_var(0, len(R), "")
        m.add(sum(used) == 1 + extra)
        cost += [5 * short, extra]
    for c, t in p["closed"]:
        m.add(on[c, t] == 0)
    teachers = [[c for c in C if C[c][0] == who] for who in sorted({r[0] for r in C.values()})]
    for t in T:
        for r in R:
            m.add_at_most_one(x[c, t, r] for c in C)
        for group in [*teachers, *p["curricula"].values()]:
            m.add_at_most_one(on[c, t] for c in group)
        for group in p["curricula"].values():
            alone = m.new_bool_var("")
            m.add(
                sum(on[c, t] for c in group)
                <= alone + sum(on[c, u] for c in group for u in (t - 1, t + 1) if u // n == t // n)
            )
            cost.append(2 * alone)
    m.minimize(sum(cost))
    return lambda v: [
        [c, [[t, r] for t in T if v.value(on[c, t]) for r in R if v.value(x[c, t, r])]] for c in C
    ]


def score(p, answer):
    if len(answer[0]) == 3:  # the grid model
        answer = [
            (c, [(t, r) for t, row in enumerate(grid) for r, on in enumerate(row) if on])
            for c, _, grid in answer
        ]
    plan, total, n = {c: [tuple(x) for x in lectures] for c, lectures in answer}, 0, p["length"]

    def distinct(xs):
        return len(xs) == len(set(xs))

    assert distinct([x for xs in plan.values() for x in xs]), "room clash"
    assert not any(t == u for c, t in p["closed"] for u, _ in plan[c]), "unavailable"
    for c, (teacher, lectures, days, students) in p["courses"].items():
        assert len(plan[c]) == lectures and all(0 <= t < n * p["days"] for t, _ in plan[c]), "lectures"
        assert distinct([t for o, r in p["courses"].items() if r[0] == teacher for t, _ in plan[o]]), (
            "teacher clash"
        )
        total += sum(max(0, students - p["rooms"][r]) for _, r in plan[c])
        total += 5 * max(0, days - len({t // n for t, _ in plan[c]})) + len({r for _, r in plan[c]}) - 1
    for courses in p["curricula"].values():
        times = [t for c in courses for t, _ in plan[c]]
        assert distinct(times), "curriculum clash"
        total += 2 * sum(not any(abs(t - u) == 1 and t // n == u // n for u in times) for t in times)
    return total
