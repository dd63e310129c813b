"""`hclp examples`."""

from __future__ import annotations

import difflib
import re
import shlex
import shutil
import textwrap
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

from hclp.command.files import replace
from hclp.command.status import ERROR, complain, reason

_PACKAGE = Path(__file__).parent.parent
# A wheel carries the checkout's programs/ inside the package.
_FOLDER = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "programs"


def examples(names: Sequence[str], everything: bool, folder: str | None, force: bool) -> int:
    known = {path.stem: path for path in sorted(_FOLDER.glob("*.hclp"))}
    if not (names or everything or folder):
        _list(known)
        return 0
    chosen = list(known) if everything or not names else [name.removesuffix(".hclp") for name in names]
    for name in chosen:
        if name not in known:
            near = "".join(f"did you mean {each}? " for each in difflib.get_close_matches(name, known, 1))
            complain(f"error: there is no example called {name}; {near}hclp examples lists them")
            return ERROR
    # An example's data is in the files beside it that have its name.
    sources = [path for name in dict.fromkeys(chosen) for path in sorted(_FOLDER.glob(f"{name}.*"))]
    target = Path(folder or ".")
    try:
        status = _copy(sources, target, force)
    except OSError as fault:
        complain(f"error: cannot copy the examples to {target}: {reason(fault)}")
        return ERROR
    if not status:
        print(f"Try: hclp run {shlex.quote(str(target / known[chosen[0]].name))}")
    return status


def _list(known: dict[str, Path]) -> None:
    margin = max(map(len, known)) + 2
    width = max(shutil.get_terminal_size((120, 0)).columns - 1, 60)
    for name, path in known.items():
        comment = takewhile(lambda line: line.startswith("%"), path.read_text("utf-8").splitlines())
        summary = re.split(r"(?<=[.?])\s", " ".join(line.lstrip("% ") for line in comment))[0]
        print(
            textwrap.fill(summary, width, initial_indent=name.ljust(margin), subsequent_indent=" " * margin)
        )
    print("\nhclp examples NAME copies one here, and hclp examples --to FOLDER copies them all.")


def _copy(sources: Sequence[Path], folder: Path, force: bool) -> int:
    contents = {folder / source.name: source.read_bytes() for source in sources}
    changed = [path for path, data in contents.items() if path.exists() and path.read_bytes() != data]
    if changed and not force:
        for path in changed:
            complain(f"error: {path} exists, and differs from the example")
        complain("Nothing was copied. --force replaces files, and --to FOLDER copies elsewhere.")
        return ERROR
    folder.mkdir(parents=True, exist_ok=True)
    for path, data in contents.items():
        if path in changed or not path.exists():
            replace(str(path), data)
            print(f"copied {path}")
        else:
            print(f"{path} is there already")
    return 0
