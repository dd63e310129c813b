"""The operator-precedence reader.

Each grammar rule is a generator that yields the rules it needs and is sent their results, so a
term's depth costs heap and not Python's stack.

Level names are not operators, or ``medium-2`` and ``[strong, weak]`` would change their meaning.
A level name is a label only where what follows it could not continue an ordinary term.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Mapping
from typing import Any, NamedTuple, TypeAlias

from hclp.engine.errors import PrologError
from hclp.engine.terms import CONS, NIL, Label, Place, String, Term, Var, is_compound, make_list, new_var
from hclp.syntax.operators import REQUIRED, Operators
from hclp.syntax.source import Source
from hclp.syntax.tokens import Token, tokenize

LABEL_PRIORITY = 900
_RELATION_PRIORITY = 700
# Goals that are marked with their place, like labels.
_PREFERENCES = frozenset(
    {("lexicographic", 1), ("criterion", 3), ("prefer", 2), ("balance", 1)}
    | {("attribute", 2), ("activate", 2), ("incompatible", 1), ("utility", 2)}
)
_NAMES = ("name", "quoted")
_OPERANDS = ("variable", "number", "integers", "string", "codes")
_ARITHMETIC_RELATIONS = ("<", ">", "=<", ">=", "=:=", "=\\=", "#=", "#\\=", "#<", "#>", "#=<", "#>=")
_MISTAKEN_OPERATORS = {"<=": "=<", "=>": ">=", "!": "\\= for !=", "<>": "\\=", "&&": "a comma", "/=": "\\="}

_Rule: TypeAlias = Generator[Any, Any, Term]


class ReadTerm(NamedTuple):
    term: Term
    variables: dict[str, Var]
    singletons: list[str]
    place: Place


class Reader:
    """Reads a source clause by clause, with the operators and flags as they are at each clause."""

    def __init__(self, source: Source, operators: Operators, flags: Mapping[str, Term]) -> None:
        self._source = source
        self._operators = operators
        self._flags = flags
        self._stream = tokenize(source.text)
        self._tokens: list[Token] = []
        self._at = 0
        self._variables: dict[str, Var] = {}
        self._uses: Counter[str] = Counter()

    def read(self, needs_end: bool = True) -> ReadTerm | None:
        """The next clause, or None at the end. After a syntax error, reading goes on at the next clause."""
        self._tokens, self._at, self._variables, self._uses = [], 0, {}, Counter()
        for token in self._stream:
            self._tokens.append(token)
            if token.kind == "end":
                break
        if not self._tokens or self._tokens[0].kind == "eof":
            return None
        self._tokens.append(self._tokens[-1])
        for token in self._tokens:
            if token.kind == "error":
                raise self._source.syntax_error(token.start, token.value)
        term = _run(self._term(1200, ""))
        token = self._tokens[self._at]
        if token.kind != "end" and (needs_end or token.kind != "eof"):
            raise self._unexpected("an operator or a full stop")
        singletons = [name for name, uses in self._uses.items() if uses == 1 and name[0] != "_"]
        return ReadTerm(term, self._variables, singletons, self._source.place(self._tokens[0].start))

    def read_only_term(self) -> ReadTerm:
        """The one term that the source holds; its full stop is optional."""
        read = self.read(needs_end=False)
        if read is None:
            raise self._source.syntax_error(0, "expected a term, found nothing")
        extra = next(self._stream, None)
        if extra is not None and extra.kind != "eof":
            raise self._source.syntax_error(extra.start, "expected nothing after the full stop")
        return read

    def _term(self, maximum: int, closers: str) -> _Rule:
        """A term of at most this priority. `closers` says which of ``,`` and ``|`` end it."""
        left, priority = yield from self._primary(maximum, closers)
        while True:
            token = self._tokens[self._at]
            name = token.value
            is_separator = token.kind == "punctuation" and name in ",|" and name not in closers
            if not is_separator and (token.kind not in _NAMES or name in (",", "|")):
                return left
            infix, postfix = self._operators.infix.get(name), self._operators.postfix.get(name)
            if infix and postfix and not self._starts_term(self._at + 1):
                infix = None
            operator = infix or postfix
            if operator is None or operator.priority > maximum:
                return left
            if priority > operator.left:
                raise self._source.syntax_error(token.start, f"{name} cannot follow here; add parentheses")
            self._at += 1
            left = (name, left, (yield self._term(infix.right, closers))) if infix else (name, left)
            priority = operator.priority

    def _primary(self, maximum: int, closers: str) -> _Rule:
        """An operand, and its priority."""
        start = self._at
        token = self._tokens[start]
        if token.kind in _OPERANDS:
            self._at += 1
            return self._operand(token), 0
        if token.kind in _NAMES:
            self._at += 1
            return (yield from self._after_name(token.value, start, maximum, closers))
        if self._take("("):
            term = yield self._term(1200, "")
            self._expect(")", "an operator or )")
            if is_compound(term, ",", 2) and self._constraint_follows(maximum):
                return (yield from self._paper_label(term, start, closers)), 0
            return term, 0
        if self._take("["):
            if self._take("]"):
                return (yield from self._after_name(NIL, start, maximum, closers))
            items = yield from self._arguments(",|")
            tail = (yield self._term(1200, ",|")) if self._take("|") else NIL
            self._expect("]", "an operator, a comma or ]")
            return make_list(items, tail), 0
        if self._take("{"):
            if self._take("}"):
                return (yield from self._after_name("{}", start, maximum, closers))
            term = yield self._term(1200, "")
            self._expect("}", "an operator or }")
            return (self._label("{}", start, prefix=False), term), 0
        raise self._unexpected("a term")

    def _operand(self, token: Token) -> Term:
        if token.kind == "number" or token.kind == "integers":
            return token.value
        if token.kind == "variable":
            if token.value == "_":
                return new_var()
            self._uses[token.value] += 1
            return self._variables.setdefault(token.value, new_var())
        form = "codes" if token.kind == "codes" else self._flags["double_quotes"]
        if form == "string":
            return String(token.value)
        return token.value if form == "atom" else make_list(map(ord if form == "codes" else str, token.value))

    def _after_name(self, name: str, start: int, maximum: int, closers: str) -> _Rule:
        following = self._tokens[self._at]
        is_level = self._operators.is_level(name)
        if self._opens_arguments(self._at):
            self._at += 1
            arguments = yield from self._arguments(",")
            self._expect(")", "an operator, a comma or )")
            if is_level and len(arguments) == 1 and self._is_weight(self._at):
                return (yield from self._weighted(name, arguments[0], start, closers)), 0
            if (is_level and len(arguments) < 3) or (name, len(arguments)) == ("soft", 3):
                name = self._label(name, start, prefix=False)
            elif (name, len(arguments)) in _PREFERENCES:
                name = marked = self._label(name, start, prefix=False)
                marked.is_preference = True
            return (CONS if name == "." and len(arguments) == 2 else name, *arguments), 0
        is_bare = self._tokens[start].kind == "name"
        if name == "-" and is_bare and following.kind == "number" and not following.spaced:
            self._at += 1
            return -following.value, 0
        prefix = self._operators.prefix.get(name)
        if prefix is not None and self._starts_term(self._at):
            operand = yield self._term(min(prefix.right, maximum), closers)
            return (name, operand), min(prefix.priority, maximum)
        if is_level and self._constraint_follows(maximum):
            constraint = yield self._term(LABEL_PRIORITY, closers)
            return (yield from self._weighted(name, constraint, start, closers)), 0
        return name, 0

    def _arguments(self, closers: str) -> _Rule:
        arguments = []
        while True:
            token, following = self._tokens[self._at : self._at + 2]
            if token.kind in _OPERANDS and following.kind == "punctuation" and following.value in ",)]":
                self._at += 1
                arguments.append(self._operand(token))
            else:
                arguments.append((yield self._term(1200, closers)))
            if not self._take(","):
                return arguments

    def _weighted(self, level: str, constraint: Term, start: int, closers: str) -> _Rule:
        weight = []
        if self._is_weight(self._at):
            self._at += 1
            weight.append((yield self._term(_RELATION_PRIORITY - 1, closers)))
        return (self._label(level, start, prefix=True), constraint, *weight)

    def _paper_label(self, pair: Term, start: int, closers: str) -> _Rule:
        _, level, weight = pair
        if not isinstance(level, Var) and not (type(level) is str and self._operators.is_level(level)):
            raise self._source.syntax_error(self._tokens[start + 1].start, self._not_a_level(start + 1))
        constraint = yield self._term(LABEL_PRIORITY, closers)
        if isinstance(level, Var):
            return (self._label("soft", start, prefix=True), level, weight, constraint)
        return (self._label(level, start, prefix=True), constraint, weight)

    def _label(self, name: str, start: int, prefix: bool) -> Label:
        first, last = self._tokens[start], self._tokens[self._at - 1]
        text = self._source.text[first.start : last.end]
        if "\n" in text:
            tokens = self._tokens[start : self._at]
            text = "".join(" " * token.spaced + self._text(token) for token in tokens).strip()
        return Label(name, self._source.place(first.start), text, prefix)

    def _constraint_follows(self, maximum: int) -> bool:
        """Whether the tokens after a label are a constraint, and not the rest of an ordinary term."""
        token = self._tokens[self._at]
        if token.kind not in _NAMES:
            return self._starts_term(self._at)
        if token.value in ("-", "+"):
            return maximum >= LABEL_PRIORITY and token.spaced and self._signed_relation_follows()
        if self._opens_arguments(self._at + 1) and token.value.isidentifier():
            return maximum >= LABEL_PRIORITY or not (self._is_operator(token) or self._is_weight(self._at))
        return not self._is_operator(token) and not self._is_weight(self._at)

    def _signed_relation_follows(self) -> bool:
        """``weak -X = 3`` and ``weak - X > 3`` are constraints; ``weak - N = Pair`` is a unification."""
        depth = 0
        for at in range(self._at + 1, len(self._tokens) - 1):
            token = self._tokens[at]
            if token.kind == "punctuation":
                depth += (token.value in "([{") - (token.value in ")]}")
            if depth < 0:
                break
            operator = (
                self._operators.infix.get(token.value) if token.kind in ("name", "punctuation") else None
            )
            if depth == 0 and operator is not None and operator.priority >= _RELATION_PRIORITY:
                if token.value in ("=", "\\="):
                    return not self._tokens[self._at + 1].spaced or self._tokens[at + 1].kind == "number"
                return token.value in _ARITHMETIC_RELATIONS
        return False

    def _is_weight(self, at: int) -> bool:
        return self._tokens[at].kind == "name" and self._tokens[at].value == "weight"

    def _is_operator(self, token: Token) -> bool:
        return token.value in self._operators.infix or token.value in self._operators.postfix

    def _opens_arguments(self, at: int) -> bool:
        token = self._tokens[at]
        return token.kind == "punctuation" and token.value == "(" and not token.spaced

    def _starts_term(self, at: int) -> bool:
        token = self._tokens[at]
        if token.kind not in _NAMES:
            return token.kind in _OPERANDS or (token.kind == "punctuation" and token.value in "([{")
        if not self._is_operator(token) or self._opens_arguments(at + 1):
            return True
        following = self._tokens[at + 1]
        closes = following.kind in ("end", "eof") or (
            following.kind == "punctuation" and following.value in ",|)]}"
        )
        return token.value in self._operators.prefix or closes

    def _take(self, punctuation: str) -> bool:
        token = self._tokens[self._at]
        found = token.kind == "punctuation" and token.value == punctuation
        self._at += found
        return bool(found)

    def _expect(self, punctuation: str, expected: str) -> None:
        if not self._take(punctuation):
            raise self._unexpected(expected)

    def _text(self, token: Token) -> str:
        return self._source.text[token.start : token.end]

    def _unexpected(self, expected: str) -> PrologError:
        token = self._tokens[self._at]
        found = {"eof": "the end of the text", "end": "a full stop"}.get(token.kind) or self._text(token)[:40]
        hint = self._hint() if self._at and expected != "a term" else ""
        return self._source.syntax_error(token.start, f"expected {expected}, found {found}{hint}")

    def _hint(self) -> str:
        previous, token = self._tokens[self._at - 1 : self._at + 1]
        if token.kind == "name" and token.value in _MISTAKEN_OPERATORS:
            return f"; write {_MISTAKEN_OPERATORS[token.value]}"
        if not self._starts_term(self._at):
            return ""
        if "\n" in self._source.text[previous.end : token.start]:
            line = self._source.place(previous.start).line
            return f"; is a full stop or a comma missing at the end of line {line}?"
        if previous.kind == "number" and not token.spaced:
            return "; write * for a product"
        if previous.kind == "name" and previous.value.isidentifier():
            if token.kind == "punctuation" and token.value == "(":
                return f"; no space may come between {previous.value} and its arguments"
            return f"; {self._not_a_level(self._at - 1)}"
        return ""

    def _not_a_level(self, at: int) -> str:
        levels = ", ".join((REQUIRED, *self._operators.levels))
        end = at + 2 if self._tokens[at + 1].value == "-" else at
        return (
            f"{''.join(map(self._text, self._tokens[at : end + 1]))} is not a level (the levels are {levels})"
        )


def _run(rule: _Rule) -> Term:
    stack = [rule]
    result = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as finished:
            stack.pop()
            result = finished.value
    return result
