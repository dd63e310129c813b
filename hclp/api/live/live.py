"""Live hierarchies.

>>> import hclp
>>> live = hclp.Live()
>>> left, right = live.variable("left"), live.variable("right", 100)
>>> narrowest = live.add(right - left >= 20)
>>> with live.edit(left) as edit:
...     edit.set(95)
>>> right.value
115
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

from hclp.api.answer import Answer, Origin, answer_of
from hclp.api.given_up import GivenUp
from hclp.api.live.additions import Additions, LiveVariable
from hclp.api.live.explaining import LiveInquiry, failure_of
from hclp.api.live.reading import Reader, menus_of, reader
from hclp.api.question import Question, options_of, question_of
from hclp.api.running import prepared_machine, running
from hclp.api.score import Score
from hclp.engine.errors import PrologError, Stopped
from hclp.engine.machine import Machine, Task
from hclp.engine.terms import Term, is_ground, is_number, new_var
from hclp.exceptions import ConflictError, ConversionError, QueryError
from hclp.houria.constraints import Strength
from hclp.houria.expressions import Expression
from hclp.library.environment import Environment
from hclp.live.deriving import Addition
from hclp.live.keeper import Keeper, State
from hclp.live.statements import Setting
from hclp.model.comparators import BY_NAME
from hclp.stores.snapshots import Snapshot
from hclp.values import merged, term_of, value_of

if TYPE_CHECKING:
    from hclp.api.reasons import Explanation


class Handle:
    """What `Live.remove` takes. The constraints that were written in it have the place ``live:number``."""

    def __init__(self, addition: Addition, text: str, number: int) -> None:
        self._addition, self._text, self.number = addition, text, number

    def __repr__(self) -> str:
        return f"<{self._text}>"


class Edit:
    """Wishes that some variables have the values last `set`. See `Live.edit`."""

    def __init__(self, live: Live, constraints: Sequence[Handle]) -> None:
        self._live, self.constraints = live, tuple(constraints)

    def set(self, *values: object) -> None:
        if len(values) != len(self.constraints):
            raise TypeError(f"expected {len(self.constraints)} value(s), found {len(values)}")
        if not all(own._addition in self._live._additions for own in self.constraints):
            raise ValueError("the edit is closed")
        for handle, value in zip(self.constraints, values, strict=True):
            was = self._live._keeper.state.values.get(handle._addition.own[0])
            if isinstance(value, str) and is_number(was) and re.fullmatch(r"\s*[-+]?[\d.]+\s*", value):
                raise ConversionError(f"{handle._text}: expected a number, found the text {value!r}")
        pairs = zip(self.constraints, values, strict=True)
        self._live._change({own._addition.own[0]: _term(own._text, value) for own, value in pairs})

    def close(self) -> None:
        self._live.remove(*(own for own in self.constraints if own._addition in self._live._additions))

    def __enter__(self) -> Edit:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Live:
    """A best valuation that is kept up to date. `Program.live` makes one from a goal; this one starts empty.

    A change after which the required constraints cannot hold raises `ConflictError`, and changes nothing.
    """

    def __init__(self, comparator: str = "weighted_sum", *, time_limit: float | None = None) -> None:
        self._start(
            prepared_machine(warnings.warn), "true", {"comparator": comparator, "time_limit": time_limit}, {}
        )

    @classmethod
    def _of(
        cls, machine: Machine, goal: str, chosen: Mapping[str, object], parameters: Mapping[str, object]
    ) -> Live:
        live = cls.__new__(cls)
        live._start(machine, goal, chosen, parameters)
        return live

    def _start(
        self, machine: Machine, goal: str, chosen: Mapping[str, object], parameters: Mapping[str, object]
    ) -> None:
        self._machine, environment = machine, machine.shared(Environment)
        with self._working():
            options = options_of(chosen).over(environment.options)
            question_of(machine, goal, parameters, options)
            question = question_of(machine, goal, {}, options)
        setting = Setting(machine, options, BY_NAME[options.comparator_name], environment.operators.levels)
        self._keeper = Keeper(setting, question.goal, question.variables, parameters)
        self._maker = Additions(self._keeper)
        # These have what a batch has asked for so far.
        self._additions: dict[Addition, None] = {}
        self._batch: dict[str, Term] | None = None
        self._is_busy = self._is_rearranged = False
        self._readers: dict[str, tuple[Term, Reader]] = {}
        self._answer: Answer | None = None
        self._change({name: _term(name, value) for name, value in parameters.items()})

    def _working(self) -> AbstractContextManager[None]:
        return running(self._machine, Task(), QueryError)

    def _change(
        self, values: dict[str, Term], added: Iterable[Addition] = (), removed: Iterable[Addition] = ()
    ) -> None:
        if self._is_busy:
            raise QueryError("error: a live hierarchy cannot be changed by a function that it is calling")
        for addition in added:
            self._additions[addition], self._is_rearranged = None, True
        for addition in removed:
            del self._additions[addition]
            self._is_rearranged = True
        if self._batch is not None:
            self._batch.update(values)
            return
        keeper = self._keeper
        try:
            self._is_busy = True
            with self._working():
                state = keeper.wanted(
                    values, tuple(self._additions) if self._is_rearranged else keeper.state.additions
                )
                if not keeper.change(state):
                    raise ConflictError(partial(self._failure, state), is_first=keeper.best is None)
            self._answer, self._is_rearranged = None, False
        except Stopped:
            raise QueryError(
                "error: nothing has changed, because no solution was found within the time limit"
            ) from None
        finally:
            self._is_busy = False
            self._forget()

    def _forget(self) -> None:
        if self._is_rearranged:
            self._additions, self._is_rearranged = dict.fromkeys(self._keeper.state.additions), False

    def _question(self, state: State) -> Question:
        goal, names = self._keeper.whole(state)
        return Question(
            goal,
            names,
            {name: state.values[name] for name in self._keeper.parameters},
            self._keeper.setting.options,
        )

    def _failure(self, state: State) -> object:
        return failure_of(self._machine, self._question(state))

    def set(self, given: Mapping[str, object] | None = None, /, **parameters: object) -> None:
        """Give new values to parameters of the goal."""
        values = merged(given, parameters)
        for name in values:
            if name not in self._keeper.parameters:
                known = ", ".join(self._keeper.parameters) or "it has none"
                raise QueryError(f"error: {name} is not a parameter ({known}); edit() drags a variable")
        self._change({name: _term(name, value) for name, value in values.items()})

    def variable(self, name: str, value: object = 0) -> Any:
        """A new variable for expressions, which Prolog text calls by its name. It has a `value`."""
        keeper, key = self._keeper, str(name)
        while key in keeper.names:
            key = f"{name}#{len(keeper.names)}" if key == name else f"{key}#"
        keeper.initial[key], keeper.names[key] = _term(key, value), new_var()
        self._answer = None
        return LiveVariable(keeper, str(name), key, self.__getitem__)

    def add(
        self,
        constraint: Any,
        strength: int | str | None = None,
        weight: object = 1,
        *,
        read_only: Any = (),
        name: str | None = None,
        **constants: object,
    ) -> Handle:
        """Add a goal in Prolog text, with values for its `constants`; or a relation, or some methods."""
        if not isinstance(constraint, str):
            for unknown in constants:
                raise TypeError(f"{unknown} is no argument of add(), and only Prolog text has constants")
            fixed = [read_only] if isinstance(read_only, Expression | str) else list(read_only)
            addition = self._maker.of_relation(constraint, strength or 0, weight, fixed, name)
        elif (strength, weight, read_only, name) != (None, 1, (), None):
            raise TypeError('Prolog text has its own labels, as in add("weak X = 1 weight 2")')
        else:
            with self._working():
                addition = self._maker.of_text(constraint, constants)
        self._change({}, [addition])
        return Handle(addition, name or str(constraint), self._maker.count)

    def stay(self, variable: Any, strength: int | str = Strength.WEAK, weight: object = 1) -> Handle:
        """Add a wish that each change leave a variable as it was."""
        addition = self._maker.stay(variable, strength, weight)
        self._change({}, [addition])
        return Handle(addition, f"stay {variable}", self._maker.count)

    def edit(self, *variables: Any, strength: int | str = Strength.STRONG, weight: object = 1) -> Edit:
        """Add a wish for each variable, through which its value can be set."""
        keys = list(map(self._maker.key_of, variables))
        if len(set(keys)) != len(keys):
            raise ValueError(f"an edit names each variable once, not {variables}")
        added = {
            key: Handle(self._maker.edit(key, strength, weight), f"edit {key}", self._maker.count)
            for key in keys
        }
        values = {own._addition.own[0]: self._keeper.term(key) for key, own in added.items()}
        self._change(values, [own._addition for own in added.values()])
        return Edit(self, list(added.values()))

    def remove(self, *handles: Handle) -> None:
        for handle in handles:
            if not isinstance(handle, Handle) or handle._addition not in self._additions:
                raise ValueError(f"{handle!r} is not a constraint of this live hierarchy")
        if handles:
            self._change({}, (), {own._addition for own in handles})

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Make the changes of a ``with`` block one change, at its end. Until then the old values are read."""
        if self._batch is not None:
            raise QueryError("error: a batch cannot start inside another")
        self._batch = values = dict[str, Term]()
        try:
            yield
        except BaseException:
            self._forget()
            raise
        finally:
            self._batch = None
        self._change(values)

    def __getitem__(self, name: Any) -> Any:
        """The `Value` of a variable or a parameter."""
        best = self._keeper.best
        assert best is not None
        if type(name) is not str or name not in best.terms:
            return value_of(self._keeper.term(self._maker.key_of(name)), {})
        term, read = self._readers.get(name, (None, None))
        if read is None or term is not best.terms[name]:
            _, read = self._readers[name] = best.terms[name], reader(best.terms[name])
        return read(best.values_for(name))

    def keys(self) -> tuple[str, ...]:
        """The names of the variables, but for parameters."""
        return tuple(
            own for own in self._keeper.names if own not in self._keeper.parameters and own[:1] != "_"
        )

    def __contains__(self, name: object) -> bool:
        return name in self._keeper.names

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    @property
    def answer(self) -> Answer:
        """The present values, as an answer that later changes leave alone."""
        keeper = self._keeper
        if self._answer is None:
            assert keeper.best is not None
            with self._working():
                question, setting = self._question(keeper.state), keeper.setting
                inquiry, notes = LiveInquiry(self._machine, question), keeper.best.notes()
                origin = Origin(
                    self._machine,
                    question.names,
                    notes,
                    setting.comparator.name,
                    setting.levels,
                    inquiry,
                    None,
                )
                values = Snapshot(("values", *map(keeper.term, question.shown)))
                self._answer = answer_of(origin, question.shown, values, keeper.is_proven)
        return self._answer

    @property
    def given_up(self) -> tuple[GivenUp, ...]:
        return self.answer.given_up

    @property
    def score(self) -> Score:
        return self.answer.score

    @property
    def proven(self) -> bool:
        """False if the time limit ended the last change, or the planner alone gave up a wish."""
        return self._keeper.is_proven and not (self.answer.by_planner_alone and self.given_up)

    def explain(self, *, time_limit: float | None = 10) -> Explanation:
        """As `Answer.explain`. It asks the whole hierarchy as a query."""
        return self.answer.explain(time_limit=time_limit)

    def possible(self, variable: Any) -> Any:
        """The values that a variable has in some solution of the required constraints.

        For a list it is a list of those, and for ``Key-Value`` the pair of the key and those.
        """
        name, keeper = self._maker.key_of(variable), self._keeper
        try:
            with self._working():
                try:
                    return menus_of(list(keeper.possible(name)), name)
                except PrologError as fault:
                    if type(fault.term) is not tuple or fault.term[1:2] != ("instantiation_error",):
                        raise
                    raise QueryError(
                        f"error: {name} has no finite domain, so its values cannot be listed"
                    ) from None
        except Stopped:
            raise QueryError(
                f"error: the possible values of {name} were not found within the time limit"
            ) from None

    def __repr__(self) -> str:
        return f"<Live {self.answer}>"


def _term(name: str, value: object) -> Term:
    try:
        term = term_of(value, {})
    except ConversionError as fault:
        raise ConversionError(f"{name}: {fault}") from None
    if type(term) is not int and (not is_ground(term) or (type(term) is float and term - term != 0)):
        raise ConversionError(
            f"{name}: expected a value that is finite and has no variable, found {value!r:.80}"
        )
    return term
