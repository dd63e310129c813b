"""Every benchmark: `python -m benchmarks`."""

from . import houria, interpreter

interpreter.main()
houria.main()
