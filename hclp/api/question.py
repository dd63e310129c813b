"""A goal as it was asked, which can be asked again."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from hclp.engine.codegen import Frame
from hclp.engine.control import call_later
from hclp.engine.copying import copy
from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.terms import String, Term, Var, is_compound, subterms
from hclp.exceptions import ConversionError, QueryError
from hclp.library.environment import Environment
from hclp.model.options import NAMES, Options
from hclp.syntax.reader import Reader, ReadTerm
from hclp.syntax.source import Source
from hclp.values import term_of, unexpected


class Question(NamedTuple):
    """`variables` has the named ones that are not `parameters`. Only a `fresh` copy is ever run."""

    goal: Term
    variables: Mapping[str, Var]
    parameters: Mapping[str, Term]
    options: Options

    @property
    def shown(self) -> list[str]:
        return [name for name in self.variables if not name.startswith("_")]

    @property
    def template(self) -> Term:
        return ("values", *(self.variables[name] for name in self.shown))

    @property
    def names(self) -> dict[Var, str]:
        return {variable: name for name, variable in self.variables.items()}

    def fresh(self) -> Question:
        renaming: dict[Var, Term] = {}
        variables = {name: copy(variable, renaming) for name, variable in self.variables.items()}
        return Question(copy(self.goal, renaming), variables, {}, self.options)


def has_effects(machine: Machine, goal: Term) -> bool:
    """Whether it may have; branch and bound skips a goal on the same grounds."""
    from hclp.goals.purity import Purity

    end: Frame = (None,)
    return not machine.shared(Purity).can_skip((call_later, machine, goal, end), end, goal)[0]


def read_term(machine: Machine, text: str, name: str) -> ReadTerm:
    """The one term in a text, under the program's operators and levels."""
    if not isinstance(text, str):
        raise unexpected("Prolog text in a str", text)
    return Reader(Source(text, name), machine.shared(Environment).operators, machine.flags).read_only_term()


def read_quoted(machine: Machine, text: str) -> tuple[Term, dict[Var, str]]:
    """A goal from the words that its label kept, with its variables' names.

    It is None if the operators or the levels have changed so that they cannot be read.
    """
    try:
        read = read_term(machine, text, "label")
    except PrologError:
        return None, {}
    return read.term, {variable: name for name, variable in read.variables.items()}


def question_of(
    machine: Machine,
    text: str,
    parameters: Mapping[str, object],
    options: Options,
    about: Question | None = None,
) -> Question:
    """A question `about` another shares its variables and parameters, by name."""
    read = read_term(machine, text, "query" if about is None else "why not")
    if "setarg" in text:
        machine.use_cells()
    for name in parameters.keys() - read.variables.keys():
        raise QueryError(
            f"error: {name} is neither a variable of the goal ({', '.join(read.variables) or 'it has none'}) "
            f"nor an option ({', '.join(NAMES)})"
        )
    known = {**read.variables, **({} if about is None else about.variables)}
    named = {name: variable for name, variable in known.items() if name not in parameters}
    given = dict({} if about is None else about.parameters)
    for name, value in parameters.items():
        try:
            given[name] = term_of(value, named)
        except ConversionError as fault:
            raise ConversionError(f"the parameter {name}: {fault}") from None
        if any(type(part) is float and part != part for part in subterms(given[name])):
            machine.warn(("table_error", ("nan_parameter", String(name))))
    named = {name: variable for name, variable in named.items() if name not in given}
    renaming = {
        variable: (given if name in given else named)[name] for name, variable in read.variables.items()
    }
    goal = read.term[1] if is_compound(read.term, "?-", 1) else read.term
    return Question(copy(goal, renaming), named, given, options)


def options_of(chosen: Mapping[str, object]) -> Options:
    options = Options()
    for name, value in chosen.items():
        options = options if value is None else options.with_option((name, term_of(value, {})))
    return options
