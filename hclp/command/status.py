"""How the command says that it went: its exit status, and standard error."""

import sys

ANSWERED = 0
NO_ANSWER = 1
ERROR = 2
STOPPED = 3


def complain(message: str) -> None:
    # Flushed first, so that the two streams are in order when they go to one place.
    sys.stdout.flush()
    print(message, file=sys.stderr)
