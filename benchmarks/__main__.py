"""Every benchmark: `python -m benchmarks`."""

from . import clpfd, comparators, finite, houria, interpreter, lexicographic_paper, prolog, trade_offs

for benchmark in (prolog, interpreter, comparators, clpfd, finite, lexicographic_paper, trade_offs, houria):
    benchmark.main()
