"""Programs.

>>> import hclp
>>> program = hclp.loads("tea(Most, Cups) :- required Cups =< Most, strong Cups = 5, weak Cups = 2.")
>>> [answer["Cups"] for answer in program.query("tea(Most, Cups)", Most=3)]
[2]
"""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal

from hclp.api.naming import variable_names
from hclp.api.query import Query
from hclp.api.question import Question, options_of, question_of, read_term
from hclp.api.running import callers_own, prepared_machine, running
from hclp.engine.errors import Stopped, error
from hclp.engine.machine import Task
from hclp.engine.terms import Var, make_list
from hclp.exceptions import Error, LoadError, QueryError
from hclp.library.constraints.best import LoadOptions
from hclp.library.environment import Environment
from hclp.library.loading import loader
from hclp.model.options import CHOICES, NUMBERS
from hclp.syntax.operators import REQUIRED
from hclp.syntax.source import Source
from hclp.values import merged, term_of, unexpected, value_of

if TYPE_CHECKING:
    from hclp.api.answer import Answer
    from hclp.api.highlighting import Token
    from hclp.api.live.live import Live
    from hclp.api.unsolved import Hierarchy

# The options of a query and their values, the default first. Those with none take numbers.
OPTIONS: Mapping[str, tuple[str, ...]] = MappingProxyType({**CHOICES, **dict.fromkeys(NUMBERS, ())})

_MOST_NAMED = 8


class Program:
    """Clauses and declarations, and the engine that runs them. Two programs share nothing.

    `on_warning` is given each warning as text; by default it goes to `warnings.warn`. `argv` is the value
    of the flag of that name.
    """

    def __init__(
        self, *, on_warning: Callable[[str], object] = warnings.warn, argv: Sequence[str] = ()
    ) -> None:
        self._machine = machine = prepared_machine(on_warning)
        self._environment = machine.shared(Environment)
        self._texts = 0
        machine.flags["argv"] = make_list(map(str, argv))

    def __repr__(self) -> str:
        own = [f"{name}/{arity}" for name, arity in self.predicates(library=False)]
        shown = own[:_MOST_NAMED] + [f"and {len(own) - _MOST_NAMED} more"] * (len(own) > _MOST_NAMED)
        return f"<Program with {', '.join(shown) or 'no predicates'}>"

    def __reduce__(self) -> tuple[type[Program], tuple[()], tuple[bytes, list[Any], int]]:
        """Its functions are left to the caller's pickler, which may be one that can send a lambda."""
        from hclp.api import embedding, pickling

        with self._working(Error):
            functions = list(self._machine.shared(embedding.Functions))
            return type(self), (), (pickling.packed_program(self._machine), functions, self._texts)

    def __setstate__(self, state: tuple[bytes, list[Any], int]) -> None:
        from hclp.api import embedding, pickling

        data, functions, self._texts = state
        pickling.restore_program(self._machine, data)
        self._machine.shared(embedding.Functions).extend(functions)

    def _working(self, failure: type[Error]) -> AbstractContextManager[None]:
        return running(self._machine, Task(), failure)

    def load(self, path: str | os.PathLike[str], /, **options: str | float | None) -> None:
        """Add a file's clauses, in place of those it gave before. After a `LoadError` nothing has changed.

        `options` are those of `query`, for the calls of best/1 in directives. A time limit is for the whole.
        """
        if not isinstance(path, str | bytes | os.PathLike):
            raise unexpected("the path of a file", path)
        with self._loading(options):
            loader.load_file(self._machine, os.fsdecode(path))

    def loads(
        self, text: str, /, *, name: str = "text", replace: bool = False, **options: str | float | None
    ) -> None:
        """As `load`, from a text that messages will call `name`.

        With `replace`, it takes the place of the last text that was so loaded under that name.
        """
        with self._working(LoadError):
            self._texts += 1
            key = f"text called {name}" if replace else f"text {self._texts}"
        self._load_text(text, _atom(name), key, options)

    def _load_text(self, text: str, name: str, key: str, options: Mapping[str, object]) -> None:
        if not isinstance(text, str):
            raise unexpected("a program's text in a str", text)
        with self._loading(options):
            loader.load(self._machine, Source(text, name), key)

    @contextmanager
    def _loading(self, chosen: Mapping[str, object]) -> Iterator[None]:
        machine = self._machine
        with self._working(LoadError):
            given, limits = machine.shared(LoadOptions), machine.task.limits
            outer, given.options = given.options, options_of(chosen)
            limits.deadline = limits.clock() + (given.options.time_limit or math.inf)
            try:
                yield
            except Stopped:
                raise error("load_time_limit") from None
            finally:
                given.options = outer
            if limits.unproven is not None:
                machine.warn("load_not_proven")

    def add_facts(self, name: str, rows: object, *, arity: int | None = None, replace: bool = False) -> None:
        """Add a fact for each row to a dynamic predicate; after an error, none.

        `rows` is a frame, or an iterable of iterables, mappings, dataclasses or single values. With no rows,
        `arity` is needed. They may `replace` the facts that the predicate has.
        """
        from hclp.api.tables import facts

        with self._working(LoadError), callers_own(self._machine):
            facts.add_facts(self._machine, _atom(name), rows, arity, replace)

    def add_predicate(
        self,
        name: str,
        arity: int,
        function: Callable[..., object],
        *,
        inputs: int | None = None,
        pure: bool = False,
    ) -> None:
        """Define a predicate by a function, which is given its first arguments and returns the others.

        There are as many `inputs` as the function has required parameters. It fails by returning None or,
        if it has no outputs, anything false. Each item of a generator counts as one return. A `pure`
        function has no side effect, so a search may leave calls of it out.
        """
        from hclp.api import embedding

        with self._working(LoadError):
            embedding.add_predicate(self._machine, (_atom(name), arity), function, inputs, pure)

    def add_method(self, head: str, outputs: Sequence[str], function: Callable[..., object]) -> None:
        """As method/3: `function` is given the other arguments of `head`, and returns the `outputs`."""
        from hclp.api import embedding

        with self._working(LoadError):
            embedding.add_method(self._machine, head, outputs, function)

    def query(
        self,
        goal: str,
        given: Mapping[str, object] | None = None,
        /,
        *,
        comparator: str | None = None,
        solver: str | None = None,
        search: str | None = None,
        consistency: str | None = None,
        preferred: str | None = None,
        time_limit: float | None = None,
        workers: int | None = None,
        top: int | None = None,
        differ: str | None = None,
        point: bool | str | None = None,
        on_improvement: Callable[[Answer], object] | None = None,
        trace: Callable[[str], object] | None = None,
        catch_ctrl_c: bool = False,
        explain: bool | Literal["auto"] = False,
        **parameters: object,
    ) -> Query:
        """The best answers of `goal`, found as they are asked for.

        `parameters` give its variables values, as does a mapping that is `given`.

        `on_improvement` is given each answer that is better than all before it, while the search goes on.
        `trace` is given each step as a line. With `catch_ctrl_c`, Ctrl-C during the search acts as
        `Query.interrupt`; a second one raises as usual. With `explain` the reasons are recorded during
        the search, so that explaining an answer or a failure repeats no side effect; with "auto", only if
        the goal may have one.
        """
        for function in (on_improvement, trace):
            if function is not None and not callable(function):
                raise unexpected("a function", function)
        chosen = {
            "comparator": comparator,
            "solver": solver,
            "search": search,
            "consistency": consistency,
            "preferred": preferred,
            "time_limit": time_limit,
            "workers": workers,
            "top": top,
            "differ": differ,
            "point": point,
        }
        question = self._question(goal, chosen, merged(given, parameters))
        return Query(self._machine, question, trace, catch_ctrl_c, explain, on_improvement)

    def live(
        self,
        goal: str = "true",
        given: Mapping[str, object] | None = None,
        /,
        *,
        comparator: str | None = None,
        time_limit: float | None = None,
        workers: int | None = None,
        **parameters: object,
    ) -> Live:
        """A best answer of `goal` that is kept up to date. The `time_limit` is for each change."""
        from hclp.api.live.live import Live

        chosen = {"comparator": comparator, "time_limit": time_limit, "workers": workers}
        return Live._of(self._machine, goal, chosen, merged(given, parameters))

    def hierarchies(
        self,
        goal: str,
        given: Mapping[str, object] | None = None,
        /,
        *,
        time_limit: float | None = None,
        **parameters: object,
    ) -> Iterator[Hierarchy]:
        """What each derivation of `goal` asks for, unsolved. Past the time limit it raises `QueryError`."""
        from hclp.api.unsolved import hierarchies

        question = self._question(goal, {"time_limit": time_limit}, merged(given, parameters))
        return hierarchies(self._machine, question)

    def _question(
        self, goal: str, chosen: Mapping[str, object], parameters: Mapping[str, object]
    ) -> Question:
        with self._working(QueryError):
            return question_of(self._machine, goal, parameters, options_of(chosen))

    def read(self, text: str) -> Any:
        """The `Value` of the term in a text, under the program's operators and levels."""
        with self._working(QueryError):
            read = read_term(self._machine, text, "query")
            return value_of(read.term, {variable: name for name, variable in read.variables.items()})

    def write(self, value: object) -> str:
        """A value as text that `read` gives back."""
        variables: dict[str, Var] = {}
        term = term_of(value, variables)
        names = variable_names([term], {variable: name for name, variable in variables.items()})
        return self._environment.writer(names=names, spaced=True, numbervars=False).text(term)

    def tokens(self, text: str) -> list[Token]:
        """The tokens and comments of any text, however faulty."""
        from hclp.api.highlighting import tokens_of

        if not isinstance(text, str):
            raise unexpected("Prolog text in a str", text)
        return list(tokens_of(text, self._environment.operators))

    def predicates(self, library: bool = True) -> list[tuple[str, int]]:
        """The names and arities of the program's own predicates and, with `library`, of all it can call."""
        database = self._machine.database
        known = [*database.user.predicates.items(), *(database.user.imports.items() if library else ())]
        own = [indicator for indicator, predicate in known if predicate.defined]
        every = {*own, *database.methods, *(database.exports() if library else ())}
        return sorted(indicator for indicator in every if not indicator[0].startswith("$"))

    def methods(self, name: str, arity: int) -> list[tuple[int, ...]]:
        """For each method of a constraint, the positions of the arguments that it computes, from 1."""
        return [declared.outputs for declared in self._machine.database.methods.get((name, arity), ())]

    @property
    def levels(self) -> tuple[str, ...]:
        """Strongest first, from ``required``."""
        return (REQUIRED, *self._environment.operators.levels)

    @property
    def options(self) -> Mapping[str, str | None]:
        """What each of `OPTIONS` is in a query that does not give it."""
        own = self._environment.options
        return {name: getattr(own, name) or next(iter(values), None) for name, values in OPTIONS.items()}

    @property
    def files(self) -> tuple[str, ...]:
        """The absolute paths of the files that have been loaded."""
        return tuple(sorted(filter(os.path.isabs, self._environment.loaded_files)))

    def fresh_line(self) -> None:
        """End the line on standard output, if the program has written part of one."""
        sink = self._environment.standard_output
        if sink.column:
            sink.write("\n")


def _atom(name: object) -> str:
    if not isinstance(name, str):
        raise unexpected("a name in a str", name)
    return str.__str__(name)


def load(path: str | os.PathLike[str]) -> Program:
    """The program in a file."""
    program = Program()
    program.load(path)
    return program


def loads(text: str) -> Program:
    """The program in a text."""
    program = Program()
    program.loads(text)
    return program
