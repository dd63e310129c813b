"""The time and the memory of a command, with all the processes that it starts."""

import subprocess
import time
from contextlib import suppress
from tempfile import TemporaryFile
from typing import NamedTuple

import psutil

_SECONDS_BETWEEN_SAMPLES = 0.05


class Run(NamedTuple):
    """`megabytes` is the largest sample of the resident memory, summed over the process tree."""

    output: str
    seconds: float
    megabytes: int


def measured(command, limit, folder=None):
    """The command is killed after `limit` seconds. Its errors go to this process's."""
    with TemporaryFile("w+", encoding="utf-8") as output:
        start, peak = time.perf_counter(), 0
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, cwd=folder)
        try:
            while child.returncode is None and time.perf_counter() - start < limit:
                peak = max(peak, sum(map(_resident_bytes, _tree(child))))
                with suppress(subprocess.TimeoutExpired):
                    child.wait(_SECONDS_BETWEEN_SAMPLES)
            seconds = time.perf_counter() - start
        finally:
            for process in _tree(child):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            child.wait()
        output.seek(0)
        return Run(output.read(), seconds, peak >> 20)


def _tree(child):
    if child.returncode is None:
        with suppress(psutil.NoSuchProcess):
            root = psutil.Process(child.pid)
            return [root, *root.children(recursive=True)]
    return []


def _resident_bytes(process):
    try:
        return process.memory_info().rss
    except psutil.NoSuchProcess:
        return 0
