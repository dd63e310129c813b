"""The example window, dragged on a display of the test's own."""

import runpy
import shutil
import subprocess
from pathlib import Path

import pytest

tkinter = pytest.importorskip("tkinter", exc_type=ImportError)
EXAMPLE = Path(__file__).parents[2] / "programs" / "window.py"


@pytest.fixture
def window():
    if shutil.which("Xvfb") is None:
        pytest.skip("Xvfb is not installed")
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-terminate"]
    # It ends with this process, since Tk would end the process if its display went first.
    server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    with server.stdout:
        root = tkinter.Tk(screenName=f":{server.stdout.readline().strip()}")
    server.returncode = 0
    yield root
    root.destroy()


def test_the_boxes_follow_a_drag_and_change_their_arrangement(window):
    page, rows = runpy.run_path(str(EXAMPLE))["Page"](window), {}
    window.update()
    for x in range(620, 100, -10):
        page.event_generate("<B1-Motion>", x=x, y=100)
        window.update()
        boxes = [page.coords(name) for name in ("menu", "text", "notes")]
        assert max(box[2] for box in boxes) == max(x, 220) - 10
        rows[len({box[1] for box in boxes})] = x
    assert rows == {1: 420, 2: 310, 3: 110}
