"""Every benchmark: `python -m benchmarks`."""

from . import clpfd, comparators, finite, houria, interpreter, lexicographic_paper

for benchmark in (interpreter, comparators, clpfd, finite, lexicographic_paper, houria):
    benchmark.main()
