"""Reading a source clause by clause."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from hclp.engine.terms import Place, Term, Var
from hclp.faults import first_of
from hclp.syntax.facts import PlainFacts
from hclp.syntax.hints import typeset_hint
from hclp.syntax.operators import Operators
from hclp.syntax.parser import Parser
from hclp.syntax.source import Source, SyntaxFault
from hclp.syntax.tokens import Token, tokenize

_QUOTED = ("quoted", "string", "codes")


class ReadTerm(NamedTuple):
    """If `ground` is set, the term is known to be a compound with no variable or label in it."""

    term: Term
    variables: dict[str, Var]
    singletons: list[str]
    place: Place
    ground: bool = False


class Reader:
    """Reads with the operators and flags as they are at each clause. `position` is the offset reached."""

    def __init__(self, source: Source, operators: Operators, flags: Mapping[str, Term]) -> None:
        self.position = 0
        self._source = source
        self._operators = operators
        self._flags = flags
        self._facts = PlainFacts(source.text, operators)
        # Up to here a closing quote is known to be missing, so that quoted text ends with its line.
        self._one_line_until = 0
        self._converted: tuple[object, str] = (None, "")

    def read(self, needs_end: bool = True) -> ReadTerm | None:
        """The next clause, or None at the end. After a syntax error, reading goes on at the next clause."""
        flags = self._flags
        is_usual = flags["double_quotes"] == "string" and flags.get("iso") != "true"
        if needs_end and is_usual and not self._operators.conversions:
            fact = self._facts.at(self.position)
            if fact is not None:
                term, start, self.position, uses = fact
                if not uses:
                    return tuple.__new__(ReadTerm, (term, {}, [], self._source.place(start), True))
                named = {name: variable for name, variable in uses if name != "_"}
                names = sorted(name for name, _ in uses)
                repeated = {name for name, following in pairwise(names) if name == following}
                return _read(term, named, repeated, self._source.place(start))
        start, tokens = self.position, self._tokens()
        try:
            return self._parsed(tokens, needs_end)
        except SyntaxFault:
            # Text that runs over a line's end is more likely the cause than what came of it.
            if start < self._one_line_until or not any(map(self._overruns, tokens)):
                raise
            self._one_line_until, self.position = self.position, start
            if any(token.kind == "error" and token.value.unfinished for token in tokens):
                self._one_line_until = len(self._source.text)
        return self._parsed(self._tokens(), needs_end)

    def read_only_term(self) -> ReadTerm:
        """The one term that the source holds; its full stop is optional."""
        read = self.read(needs_end=False)
        if read is None:
            raise self._source.syntax_error(0, "expected a term, found nothing", "end_of_file")
        extra = first_of(tokenize(self._source.text, self.position))
        if extra.kind != "eof":
            complaint = "expected nothing after the full stop"
            raise self._source.syntax_error(extra.start, complaint, "end_of_file_expected")
        return read

    def _tokens(self) -> list[Token]:
        text, iso = self._source.text, self._flags.get("iso") == "true"
        converts = self._operators.conversions and self._flags.get("char_conversion") == "true"
        one_line = self.position < self._one_line_until
        tokens = []
        for token in tokenize(
            self._with_conversions() if converts else text, self.position, one_line=one_line, iso=iso
        ):
            if converts and token.kind in _QUOTED:
                token = token._replace(value=first_of(tokenize(text, token.start)).value)
            tokens.append(token)
            if token.kind == "end":
                break
        self.position = token.end if token.kind == "end" else len(text)
        return tokens

    def _with_conversions(self) -> str:
        table = self._operators.conversions
        if self._converted[0] is not table:
            self._converted = (table, self._source.text.translate(table))
        return self._converted[1]

    def _overruns(self, token: Token) -> bool:
        return token.kind in (*_QUOTED, "error") and (
            self._source.text.find("\n", token.start, token.end) >= 0
            or (token.kind == "error" and token.value.unfinished)
        )

    def _parsed(self, tokens: list[Token], needs_end: bool) -> ReadTerm | None:
        if tokens[0].kind == "eof":
            return None
        for token in tokens:
            if token.kind == "error":
                advice = typeset_hint(self._source, tokens, self._operators)
                raise self._source.syntax_error(token.start, f"{token.value}{advice}", token.value.kind)
        place = self._source.place(tokens[0].start)
        parser = Parser(self._source, tokens, self._operators, self._flags)
        return _read(parser.clause(needs_end), parser.variables, parser.repeated, place)


def _read(term: Term, variables: dict[str, Var], repeated: set[str], place: Place) -> ReadTerm:
    return ReadTerm(
        term, variables, [name for name in variables if name not in repeated and name[0] != "_"], place
    )


def holds_clause(text: str, position: int = 0) -> bool:
    """Whether `text` goes on to a full stop that is outside quotes and comments, whatever may follow it."""
    for token in tokenize(text, position):
        if token.kind == "end" or (token.kind == "error" and token.value.unfinished):
            return token.kind == "end" and token.end < len(text)
    return False
