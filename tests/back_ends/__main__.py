"""``python -m tests.back_ends COUNT [FIRST_SEED]`` sends that many programs through every back end."""

import sys
from collections import Counter

from tests.back_ends.routes import ROUTES, disagreements

count, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
agreed, faults = Counter(), 0
for make, share in zip(ROUTES, (0.6, 0.2, 0.2), strict=True):
    for fault in disagreements(make, range(first, first + round(count * share)), agreed):
        faults += 1
        print(fault, flush=True)
for back_end, programs in agreed.most_common():
    print(f"{programs:6} agreed on {back_end}")
print(f"{faults:6} runs disagreed")
sys.exit(bool(faults))
