"""Drag the edge of the page, and its boxes follow: `python programs/window.py`."""

from __future__ import annotations

import tkinter
from contextlib import suppress
from pathlib import Path

import hclp

COLOURS = {"menu": "#9ecae1", "text": "#fdd9a0", "notes": "#b7dfb0"}


class Page(tkinter.Canvas):
    def __init__(self, window: tkinter.Misc) -> None:
        super().__init__(window, width=640, height=200, background="white")
        self.live = hclp.load(Path(__file__).with_suffix(".hclp")).live("page(Width, Boxes)", Width=600)
        self.bind("<B1-Motion>", lambda event: self.drag(event.x))
        self.pack()
        self.draw()

    def drag(self, width: int) -> None:
        # Too narrow for any arrangement, it stays as it is.
        with suppress(hclp.ConflictError):
            self.live.set(Width=width)
            self.draw()

    def draw(self) -> None:
        self.delete("all")
        for box in self.live["Boxes"]:
            name, left, top, width = box.args
            self.create_rectangle(
                float(left), top, float(left + width), top + 50, fill=COLOURS[name], tags=name
            )
            self.create_text(float(left + width / 2), top + 25, text=name)
        self.create_line(self.live["Width"], 0, self.live["Width"], 200, width=4)


if __name__ == "__main__":
    Page(tkinter.Tk(className="hclp")).mainloop()
