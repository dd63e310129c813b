"""The console of a full terminal, on prompt_toolkit."""

from __future__ import annotations

import os
import sys

from prompt_toolkit import PromptSession
from prompt_toolkit.application import get_app
from prompt_toolkit.filters import has_focus, is_done
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.input import create_input
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.layout.processors import HighlightMatchingBracketProcessor
from prompt_toolkit.output import create_output
from prompt_toolkit.styles import DummyStyle

from hclp import Program

from .completion import Completions
from .consoles import QUESTION, WISHES, Console, Wish, ctrl_c
from .entries import is_ready
from .highlighting import STYLE, Highlighter
from .history import History

_BOLD, _RED, _YELLOW = 1, 31, 33


class Terminal(Console):
    is_interactive = True

    def __init__(self, program: Program) -> None:
        self._program = program
        self._has_colour = not os.environ.get("NO_COLOR")
        self._offered = ""
        if self._has_colour:
            next(program.query("set_prolog_flag(color_term, true)"))
        keyboard, screen = create_input(sys.__stdin__), create_output(sys.__stdout__)
        # Nothing here needs the cursor's position, and a late reply would be read by the program as input.
        vars(screen)["enable_cpr"] = False
        style = STYLE if self._has_colour else DummyStyle()
        self._entries: PromptSession[str] = PromptSession(
            multiline=True,
            prompt_continuation=lambda width, line, wraps: "" if wraps else "|  ",
            rprompt=self._hint,
            key_bindings=self._editing_keys(),
            history=History(),
            completer=Completions(program),
            complete_while_typing=False,
            lexer=Highlighter(program),
            input_processors=[HighlightMatchingBracketProcessor("()[]{}")],
            enable_suspend=True,
            style=style,
            input=keyboard,
            output=screen,
        )
        self._wishes: PromptSession[Wish] = PromptSession(
            [("class:hint", QUESTION)],
            key_bindings=self._wishing_keys(),
            erase_when_done=True,
            style=style,
            input=keyboard,
            output=screen,
        )

    def _editing_keys(self) -> KeyBindings:
        keys = KeyBindings()

        # In the buffer of a history search, Enter keeps its usual meaning.
        @keys.add("enter", filter=has_focus("DEFAULT_BUFFER"))
        def _(event: KeyPressEvent) -> None:
            buffer = event.current_buffer
            if buffer.complete_state is not None and buffer.complete_state.current_completion is not None:
                buffer.complete_state = None
            elif is_ready(self._program, buffer.text):
                buffer.validate_and_handle()
            else:
                buffer.newline(copy_margin=False)

        keys.add("escape", "enter")(lambda event: event.current_buffer.newline(copy_margin=False))
        return keys

    def _hint(self) -> StyleAndTextTuples:
        text = get_app().current_buffer.text
        is_waiting = text.endswith("\n") and not is_done() and not is_ready(self._program, text)
        return [("class:hint", "a full stop ends it; Ctrl-C drops it")] if is_waiting else []

    def read(self, prompt: str, is_continued: bool) -> str:
        sys.stdout.flush()
        offered, self._offered = self._offered, ""
        try:
            with ctrl_c(is_heard=False):
                message: StyleAndTextTuples = [("class:prompt", prompt)]
                return self._entries.prompt(message, default=offered, handle_sigint=False) + "\n"
        except EOFError:
            return ""

    def ask(self) -> Wish:
        sys.stdout.flush()
        try:
            with ctrl_c(is_heard=False):
                return self._wishes.prompt(handle_sigint=False)
        except (EOFError, KeyboardInterrupt):
            return Wish.STOP

    def offer(self, text: str) -> bool:
        self._offered = text
        return True

    def show(self, text: str) -> None:
        for line in text.split("\n")[:-1]:
            super().show((line if line[:1] in ("%", " ", "") else self._painted(line, _BOLD)) + "\n")

    def complain(self, message: str) -> None:
        first, ending, rest = message.partition("\n")
        colour = _YELLOW if "warning: " in first else _RED
        super().complain((self._painted(first, colour) if sys.stderr.isatty() else first) + ending + rest)

    def _painted(self, line: str, code: int) -> str:
        return f"\x1b[{code}m{line}\x1b[0m" if self._has_colour else line

    def _wishing_keys(self) -> KeyBindings:
        keys = KeyBindings()
        for character, wish in WISHES.items():
            key = f"c-{chr(ord(character) + 96)}" if character < " " else character
            keys.add(key)(lambda event, wish=wish: event.app.exit(result=wish))

        @keys.add("<any>")
        @keys.add("<bracketed-paste>")
        def _(event: KeyPressEvent) -> None:
            if event.data.lstrip()[:1].isprintable():
                self._offered = event.data.replace("\r\n", "\n").replace("\r", "\n")
                event.app.exit(result=Wish.STOP)

        return keys
