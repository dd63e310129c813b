"""The operator-precedence parser, from the tokens of one clause to its term.

Each grammar rule is a generator that yields the rules it needs and is sent their results, so a
term's depth costs heap and not Python's stack.

Level names are not operators, or ``medium-2`` and ``[strong, weak]`` would change their meaning.
A level name is a label only where what follows it could not continue an ordinary term.
"""

from __future__ import annotations

from collections.abc import Generator, Mapping
from functools import cached_property
from typing import Any, TypeAlias

from hclp.engine.recursion import unrolled
from hclp.engine.terms import (
    CONS,
    FIELDS,
    NIL,
    Label,
    Scope,
    String,
    Term,
    Var,
    is_compound,
    make_list,
    new_var,
)
from hclp.syntax.hints import clash_hint, hint, not_a_level, typeset_hint
from hclp.syntax.marks import (
    FINITE_CONSTRAINTS,
    FINITE_OPERATORS,
    LOOPS,
    MARKED_ANYWHERE,
    NAMED,
    PREFERENCES,
    may_be_objective,
)
from hclp.syntax.operators import LABEL_PRIORITY, REQUIRED, Operators
from hclp.syntax.scoping import mark_scopes
from hclp.syntax.source import Source, SyntaxFault
from hclp.syntax.spelling import atom_text
from hclp.syntax.tokens import Token

_RELATION_PRIORITY = 700
_NAMES = ("name", "quoted")
_OPERANDS = ("variable", "number", "integers", "string", "codes")
_ARITHMETIC_RELATIONS = frozenset(["<", ">", "=<", ">=", "=:=", "=\\=", *FINITE_OPERATORS])
_PARAMETERS = ((CONS, 3), ("/", 3))
_NEGATION = "#\\"
# A label quotes at most this many characters, or labels inside labels would cost their square.
_LONGEST_QUOTATION = 5000

_Rule: TypeAlias = Generator[Any, Any, Term]


class Parser:
    """`variables` holds the clause's named variables, and `repeated` the names that come more than once."""

    def __init__(
        self, source: Source, tokens: list[Token], operators: Operators, flags: Mapping[str, Term]
    ) -> None:
        self.variables: dict[str, Var] = {}
        self.repeated: set[str] = set()
        self._source = source
        self._operators = operators
        self._flags = flags
        self._iso = flags.get("iso") == "true"
        self._argument_priority = 999 if self._iso else 1200
        # The last token is repeated, so that looking ahead needs no test.
        self._tokens = [*tokens, tokens[-1], tokens[-1]]
        self._at = 0
        # A text that needs no full stop is a query or a term, not a clause with a head.
        self._needs_end = False
        self._has_scopes = False

    def clause(self, needs_end: bool) -> Term:
        self._needs_end = needs_end
        term = unrolled(self._term(1200, ""))
        token = self._tokens[self._at]
        if token.kind != "end" and (needs_end or token.kind != "eof"):
            raise self._unexpected("an operator or a full stop")
        if self._has_scopes:
            mark_scopes(term, self.variables)
        return term

    def _term(self, maximum: int, closers: str) -> _Rule:
        """A term of at most this priority. `closers` says which of ``,`` and ``|`` end it."""
        start = self._at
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
                raise self._clash(self._at, f"{name} cannot follow here")
            self._at += 1
            left = (name, left, (yield self._term(infix.right, closers))) if infix else (name, left)
            if name in FINITE_OPERATORS:
                self._operators.dormant = frozenset()
                left = (self._label(name, start, prefix=False), *left[1:])
            elif (
                name == ">>"
                and infix
                and type(left[1]) is tuple
                and (left[1][0], len(left[1])) in _PARAMETERS
            ):
                left = (name, (self._scope(left[1][0], start), *left[1][1:]), left[-1])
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
            if is_compound(term, ",", 2) and self._is_paper_label(term[1], maximum):
                return (yield from self._paper_label(term, start, closers)), 0
            return term, 0
        if self._take("["):
            if self._take("]"):
                return (yield from self._after_name(NIL, start, maximum, closers))
            items = yield from self._arguments(",|")
            tail = (yield self._term(self._argument_priority, ",|")) if self._take("|") else NIL
            self._expect("]", "an operator, a comma or ]")
            return make_list(items, tail), 0
        if self._take("{"):
            if self._take("}"):
                return (yield from self._after_name("{}", start, maximum, closers))
            term = yield self._term(1200, "")
            self._expect("}", "an operator or }")
            braces = self._label("{}", start, prefix=False)
            module, colon = (token.value for token in (self._tokens[start - 2], self._tokens[start - 1]))
            braces.field = module if colon == ":" and module in FIELDS else self._operators.field
            return (braces, term), 0
        raise self._unexpected("a term")

    def _operand(self, token: Token) -> Term:
        if token.kind == "number" or token.kind == "integers":
            return token.value
        if token.kind == "variable":
            if token.value == "_":
                return new_var()
            if token.value in self.variables:
                self.repeated.add(token.value)
            return self.variables.setdefault(token.value, new_var())
        form = self._flags.get("back_quotes" if token.kind == "codes" else "double_quotes", "codes")
        if form == "string":
            return String(token.value)
        return token.value if form == "atom" else make_list(map(ord if form == "codes" else str, token.value))

    def _after_name(self, name: str, start: int, maximum: int, closers: str) -> _Rule:
        following = self._tokens[self._at]
        is_level = self._operators.is_level(name)
        if self._opens_arguments(self._at):
            self._at += 1
            if not self._iso and self._take(")"):
                return (name,), 0
            arguments = yield from self._arguments(",")
            self._expect(")", "an operator, a comma or )")
            following = self._tokens[self._at]
            goes_on = following.value in ("weight", NAMED) and not self._is_operator(following)
            if is_level and len(arguments) == 1 and goes_on and following.kind == "name":
                return (yield from self._labelled(name, arguments[0], None, start, closers)), 0
            if (name, len(arguments)) == ("soft", 3) and self._is_name(self._at):
                return (yield from self._computed(*arguments, start=start, closers=closers)), 0
            if (is_level and len(arguments) < 3) or (name, len(arguments)) == ("soft", 3):
                name = self._label(name, start, prefix=False)
                self._note_wish(name, arguments[2 * (len(arguments) == 3)])
            elif (name, len(arguments)) in PREFERENCES:
                name = marked = self._label(name, start, prefix=False)
                marked.is_preference = True
            elif (name, len(arguments)) in LOOPS and (start or not self._needs_end):
                name = self._scope(name, start)
            elif (name, len(arguments)) in FINITE_CONSTRAINTS and (start or not self._needs_end):
                name = self._label(name, start, prefix=False)
            return (CONS if name == "." and len(arguments) == 2 else name, *arguments), 0
        is_bare = self._tokens[start].kind == "name"
        if name == "-" and is_bare and following.kind == "number" and not following.spaced:
            self._at += 1
            return -following.value, 0
        prefix = self._operators.prefix.get(name)
        is_operator = is_bare or self._iso or (prefix is not None and atom_text(name) != name)
        if prefix is not None and is_operator and self._starts_term(self._at):
            if self._iso and prefix.priority > maximum:
                raise self._clash(start, f"{name} cannot stand here")
            operand = yield self._term(min(prefix.right, maximum), closers)
            name = self._label(name, start, prefix=False) if name in FINITE_OPERATORS else name
            return (name, operand), min(prefix.priority, maximum)
        if is_level and self._constraint_follows(maximum):
            before = self._tokens[max(start - 2, 0) : start + 1]
            if (
                len(before) == 3
                and before[0].kind == "name"
                and before[1].value == "-"
                and not before[2].spaced
            ):
                raise self._not_a_level(start - 2)
            constraint = yield self._term(LABEL_PRIORITY, closers)
            return (yield from self._labelled(name, constraint, None, start, closers)), 0
        if self._iso and name in self._operators and name not in self._operators.dormant:
            opener = self._tokens[start - 1]
            is_alone = not start or (
                opener.kind == "punctuation" and opener.value in ("([,|" if closers else "(")
            )
            if not (is_alone and self._closes(self._at)):
                raise self._clash(start, f"the operator {name} cannot be an operand in ISO Prolog")
        return name, 0

    def _arguments(self, closers: str) -> _Rule:
        arguments = []
        while True:
            token, following = self._tokens[self._at : self._at + 2]
            if token.kind in _OPERANDS and following.kind == "punctuation" and following.value in ",)]":
                self._at += 1
                arguments.append(self._operand(token))
            else:
                arguments.append((yield self._term(self._argument_priority, closers)))
            if not self._take(","):
                return arguments

    def _labelled(self, level: str, constraint: Term, weight: Term, start: int, closers: str) -> _Rule:
        """Reads the weight, unless there is one, and the name. That goes with the weight, as named/2."""
        ends, name = [self._at], None
        while (name is None and self._is_name(self._at)) or (weight is None and self._is_weight(self._at)):
            is_weight, self._at = self._is_weight(self._at), self._at + 1
            term = yield self._term(_RELATION_PRIORITY - 1, closers)
            weight, name = (term, name) if is_weight else (weight, term)
            ends += [self._at] * (name is None)
        label = self._label(level, start, prefix=True)
        if name is not None:
            label.unnamed, weight = (
                self._quoted(start, ends[-1]),
                (NAMED, 1 if weight is None else weight, name),
            )
        if len(ends) > 1 or name is not None:
            label.unweighted = self._quoted(start, ends[0])
        self._note_wish(label, constraint)
        return (label, constraint) if weight is None else (label, constraint, weight)

    def _computed(self, level: Term, weight: Term, constraint: Term, *, start: int, closers: str) -> _Rule:
        label, _, weight = yield from self._labelled("soft", constraint, weight, start, closers)
        return (label, level, weight, constraint)

    def _note_wish(self, label: Label, constraint: Term) -> None:
        label.is_wish = label != REQUIRED
        self._operators.has_objectives |= label.is_wish and may_be_objective(constraint)

    def _paper_label(self, pair: Term, start: int, closers: str) -> _Rule:
        _, level, weight = pair
        if not isinstance(level, Var) and not (type(level) is str and self._operators.is_level(level)):
            raise self._not_a_level(start + 1)
        constraint = yield self._term(LABEL_PRIORITY, closers)
        if isinstance(level, Var):
            return (yield from self._computed(level, weight, constraint, start=start, closers=closers))
        return (yield from self._labelled(level, constraint, weight, start, closers))

    def _label(self, name: str, start: int, prefix: bool) -> Label:
        first, last = self._tokens[start], self._tokens[self._at - 1]
        place = self._source.place(first.start)
        self._operators.has_labels |= prefix or name in MARKED_ANYWHERE or name in self._operators.levels
        label = Label(name, place, self._quoted(start, self._at), prefix)
        if last.end - first.start <= _LONGEST_QUOTATION and "\n" in (
            written := self._source.text[first.start : last.end]
        ):
            vars(label)["written"] = written
        return label

    def _quoted(self, start: int, end: int) -> str:
        """Some tokens as they were written, but on one line."""
        first, last = self._tokens[start], self._tokens[end - 1]
        if last.end - first.start > _LONGEST_QUOTATION:
            return " ".join([*self._source.text[first.start : first.start + 200].split(), "..."])
        if "\n" not in (written := self._source.text[first.start : last.end]):
            return written
        return "".join(" " * t.spaced + self._text(t) for t in self._tokens[start:end]).strip()

    def _scope(self, name: str, start: int) -> Label:
        mark = Label(name, self._source.place(self._tokens[start].start), "", prefix=False)
        mark.scope, self._has_scopes = Scope(), True
        return mark

    def _is_paper_label(self, level: Term, maximum: int) -> bool:
        """Whether the pair just read is ``(Level, Weight)``, perhaps with a misspelt level."""
        token = self._tokens[self._at]
        may_be_level = isinstance(level, Var) or (type(level) is str and self._operators.is_level(level))
        is_apart = token.spaced or token.value == _NEGATION
        if token.kind in _NAMES and self._is_operator(token) and not (may_be_level and is_apart):
            return False
        return self._constraint_follows(maximum)

    def _constraint_follows(self, maximum: int) -> bool:
        """Whether the tokens after a label are a constraint, and not the rest of an ordinary term."""
        token = self._tokens[self._at]
        if token.kind not in _NAMES:
            return self._starts_term(self._at)
        if token.value == _NEGATION and token.value in self._operators.prefix:
            # As an infix operator it takes truth values, and a level is not one.
            return self._starts_term(self._at + 1)
        if token.value in ("-", "+"):
            return maximum >= LABEL_PRIORITY and token.spaced and self._signed_relation_follows()
        if self._opens_arguments(self._at + 1) and token.value.isidentifier():
            return maximum >= LABEL_PRIORITY or not (self._is_operator(token) or self._is_weight(self._at))
        return not self._is_operator(token) and not self._is_weight(self._at)

    def _signed_relation_follows(self) -> bool:
        """``weak -X = 3`` and ``weak - X > 3`` are constraints; ``weak - N = Pair`` is a unification."""
        at = self._at + 1
        while (token := self._tokens[at]).kind not in ("end", "eof"):
            if token.kind == "punctuation" and token.value in ")]}":
                break
            operator = (
                self._operators.infix.get(token.value) if token.kind in ("name", "punctuation") else None
            )
            if operator is not None and operator.priority >= _RELATION_PRIORITY:
                if token.value in ("=", "\\="):
                    return not self._tokens[self._at + 1].spaced or self._tokens[at + 1].kind == "number"
                return token.value in _ARITHMETIC_RELATIONS
            at = self._closing.get(at, at) + 1
        return False

    @cached_property
    def _closing(self) -> dict[int, int]:
        """Where each bracket is closed; at the last token if nowhere."""
        closing, unclosed = {}, []
        for at, token in enumerate(self._tokens):
            if token.kind == "punctuation" and token.value in "([{":
                unclosed.append(at)
            elif token.kind == "punctuation" and token.value in ")]}" and unclosed:
                closing[unclosed.pop()] = at
        return closing | dict.fromkeys(unclosed, len(self._tokens) - 2)

    def _is_weight(self, at: int) -> bool:
        return self._tokens[at].kind == "name" and self._tokens[at].value == "weight"

    def _is_name(self, at: int) -> bool:
        token = self._tokens[at]
        return token.kind == "name" and token.value == NAMED and not self._is_operator(token)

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
        operators = self._operators
        if token.value in operators.prefix or token.value in operators.dormant or self._closes(at + 1):
            return True
        # An operator is an operand if another must be the operator, as in ``dynamic is/2``.
        following = self._tokens[at + 1]
        return (
            following.kind == "name"
            and following.value in operators.infix
            and following.value not in operators.prefix
            and not (self._opens_arguments(at + 2) or self._closes(at + 2))
        )

    def _closes(self, at: int) -> bool:
        token = self._tokens[at]
        return token.kind in ("end", "eof") or (token.kind == "punctuation" and token.value in ",|)]}")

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

    def _fault(self, at: int, complaint: str, kind: Term, advice: str = "") -> SyntaxFault:
        advice = typeset_hint(self._source, self._tokens, self._operators) or advice
        return self._source.syntax_error(self._tokens[at].start, complaint + advice, kind)

    def _clash(self, at: int, complaint: str) -> SyntaxFault:
        return self._fault(at, complaint, "operator_clash", clash_hint(self._tokens[at]))

    def _unexpected(self, expected: str) -> SyntaxFault:
        at = self._at
        token, previous = self._tokens[at], self._tokens[max(at - 1, 0)]
        found = {"eof": "the end of the text", "end": "a full stop"}.get(token.kind) or self._text(token)[:40]
        advice = ""
        if expected == "a term":
            kind = "operator_balance" if previous.kind in _NAMES else "cannot_start_term"
            kind = "end_of_clause" if token.kind == "end" and not at else kind
            if at and previous.kind == "punctuation" and previous.value == "," and self._closes(at):
                advice = "; is there a comma too many?"
        else:
            is_operator = token.kind in _NAMES and self._is_operator(token)
            kind = "operator_clash" if is_operator else "operator_expected"
            kind = "cannot_start_term" if token.kind == "punctuation" and token.value in ")]}" else kind
            advice = hint(self._source, self._tokens, at, self._operators)
            advice = advice or (clash_hint(token) if is_operator else "")
        kind = "end_of_file" if token.kind == "eof" and self._needs_end else kind
        return self._fault(at, f"expected {expected}, found {found}", kind, advice)

    def _not_a_level(self, at: int) -> SyntaxFault:
        end = at + 2 if self._tokens[at + 1].value == "-" else at
        written = "".join(map(self._text, self._tokens[at : end + 1]))
        return self._fault(at, not_a_level(written, self._operators), "operator_expected")
