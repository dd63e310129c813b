"""Job shops, in OR-Library's format."""

from itertools import pairwise

GOALS = {
    "lexicographic": "schedule(Answer, _End), lexicographic([_End-min])",
    "labeling": "schedule(Answer, _End), append(Answer, _Starts), "
    "once(labeling([ff, min(_End)], [_End|_Starts]))",
    "earliest": "schedule(Answer, _End), append(Answer, _Starts), append(_Starts, [_End], _All), "
    "once(labeling([min, min(_End)], _All))",
    "distance": "best((schedule(Answer, _End), weak _End #= 0), [comparator(weighted_sum)])",
}


def parse(folder, name):
    rows = [
        list(map(int, line.split()))
        for line in (folder / f"{name}.txt").read_text().splitlines()
        if line.strip() and line[0] != "#"
    ]
    return [list(zip(r[::2], r[1::2], strict=True)) for r in rows[1:]]


def facts(jobs):
    return "".join(f"job([{', '.join(f'{m}-{d}' for m, d in job)}]).\n" for job in jobs)


def formulate(m, jobs):
    horizon, machines = sum(d for job in jobs for _, d in job), {}
    end, starts = (
        m.new_int_var(0, horizon, ""),
        [[m.new_int_var(0, horizon, "") for _ in job] for job in jobs],
    )
    for job, row in zip(jobs, starts, strict=True):
        for (machine, d), start, following in zip(job, row, [*row[1:], end], strict=True):
            m.add(start + d <= following)
            machines.setdefault(machine, []).append(m.new_fixed_size_interval_var(start, d, ""))
    for intervals in machines.values():
        m.add_no_overlap(intervals)
    m.minimize(end)
    return lambda v: [list(map(v.value, row)) for row in starts]


def score(jobs, starts):
    spans = [
        [(m, s, s + d) for (m, d), s in zip(job, row, strict=True)]
        for job, row in zip(jobs, starts, strict=True)
    ]
    assert all(job[0][1] >= 0 and all(a[2] <= b[1] for a, b in pairwise(job)) for job in spans), "order"
    ordered = sorted(span for job in spans for span in job)
    assert all(a[0] != b[0] or a[2] <= b[1] for a, b in pairwise(ordered)), "overlap"
    return max(span[2] for span in ordered)
