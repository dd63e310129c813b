"""A Prolog interpreter by the textbook, for small programs. Variables are strings that start in upper case."""

from itertools import count


class Cut(Exception):
    pass


def is_variable(term):
    return isinstance(term, str) and term[0].isupper()


def walk(term, bindings):
    while is_variable(term) and term in bindings:
        term = bindings[term]
    return (term[0], *(walk(part, bindings) for part in term[1:])) if isinstance(term, tuple) else term


def mentions(term, variable):
    return term == variable or (
        isinstance(term, tuple) and any(mentions(part, variable) for part in term[1:])
    )


class Cyclic(Exception):
    pass


def unify(left, right, bindings):
    left, right = walk(left, bindings), walk(right, bindings)
    if left == right:
        return bindings
    for variable, value in ((left, right), (right, left)):
        if is_variable(variable):
            if mentions(value, variable):
                raise Cyclic
            return {**bindings, variable: value}
    if not (
        isinstance(left, tuple)
        and isinstance(right, tuple)
        and (left[0], len(left)) == (right[0], len(right))
    ):
        return None
    for pair in zip(left[1:], right[1:], strict=True):
        if (bindings := unify(*pair, bindings)) is None:
            return None
    return bindings


def text(term):
    if not isinstance(term, tuple):
        return str(term)
    if term[0] in ("weak", "strong"):
        return f"({term[0]} {text(term[1][1])} = {text(term[1][2])})"
    return f"'{term[0].replace(chr(92), chr(92) * 2)}'({','.join(map(text, term[1:]))})"


class Interpreter:
    """A state is (bindings, soft constraints, dif constraints). `written` collects what write/1 is given."""

    def __init__(self, clauses):
        self.clauses = clauses
        self.written = []
        self._numbers = count()

    def call(self, goal, state):
        token = object()
        try:
            yield from self._solve(goal, state, token)
        except Cut as cut:
            if cut.args[0] is not token:
                raise

    def _renamed(self, term, number):
        if isinstance(term, tuple):
            return (term[0], *(self._renamed(part, number) for part in term[1:]))
        return f"{term}_{number}" if is_variable(term) else term

    def _unified(self, left, right, state):
        bindings = unify(left, right, state[0])
        if bindings is not None and all(walk(a, bindings) != walk(b, bindings) for a, b in state[2]):
            yield bindings, *state[1:]

    def _solve(self, goal, state, token):
        bindings, soft, different = state
        match goal:
            case "true":
                yield state
            case "fail":
                pass
            case "!":
                yield state
                raise Cut(token)
            case (",", first, second):
                for middle in self._solve(first, state, token):
                    yield from self._solve(second, middle, token)
            case (";", ("->" | "*->" as arrow, condition, then), otherwise):
                found = False
                for middle in self.call(condition, state):
                    found = True
                    yield from self._solve(then, middle, token)
                    if arrow == "->":
                        break
                if not found:
                    yield from self._solve(otherwise, state, token)
            case (";", first, second):
                yield from self._solve(first, state, token)
                yield from self._solve(second, state, token)
            case ("->" | "*->", _, _):
                yield from self._solve((";", goal, "fail"), state, token)
            case ("\\+", inner):
                yield from self._solve((";", ("->", inner, "fail"), "true"), state, token)
            case ("once", inner):
                yield from self._solve(("->", inner, "true"), state, token)
            case ("call", inner):
                yield from self.call(inner, state)
            case ("=", left, right):
                yield from self._unified(left, right, state)
            case ("\\=", left, right):
                yield from self._solve(("\\+", ("=", left, right)), state, token)
            case ("==", left, right):
                yield from [state] if walk(left, bindings) == walk(right, bindings) else []
            case ("var", term):
                yield from [state] if is_variable(walk(term, bindings)) else []
            case ("dif", left, right):
                yield from self._unified(0, 0, (bindings, soft, (*different, (left, right))))
            case ("write", term):
                self.written.append(term)
                yield state
            case ("weak" | "strong", _):
                yield bindings, (*soft, goal), different
            case _:
                yield from self._resolve(goal, state)

    def _resolve(self, goal, state):
        token = object()
        try:
            for clause in self.clauses:
                _, head, body = self._renamed((":-", *clause), next(self._numbers))
                for middle in self._unified(goal, head, state):
                    yield from self._solve(body, middle, token)
        except Cut as cut:
            if cut.args[0] is not token:
                raise
