"""``python -m hclp`` is the `hclp` command."""

import sys

from hclp.command import main

sys.exit(main())
