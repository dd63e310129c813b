"""How the command says that it went: its exit status, and standard error."""

import sys
from contextlib import suppress

ANSWERED = 0
NO_ANSWER = 1
ERROR = 2
STOPPED = 3


def complain(message: str) -> None:
    # Flushed first, so that the two streams are in order when they go to one place. If that fails, the
    # text stays in the buffer and the next flush fails again.
    with suppress(OSError):
        sys.stdout.flush()
    with suppress(OSError):
        print(message, file=sys.stderr)


def reason(fault: Exception) -> str:
    return str(getattr(fault, "strerror", None) or fault)
