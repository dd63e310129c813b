"""Members as reasons: their source text, and one name for each variable."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from hclp.api.explanation.journal import of_same_kind
from hclp.api.explanation.members import Member
from hclp.api.explanation.sources import Sources
from hclp.api.naming import Naming, named_items
from hclp.api.reasons import Reason
from hclp.api.wishes import text_of
from hclp.engine.copying import substitute
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, is_compound, is_ground, new_var, variables
from hclp.library.environment import Environment
from hclp.stores.rationals import number

_LONGEST_VALUE = 80


class Wording:
    """A variable has the query's name for it, such as ``X`` or, in a list, ``Xs[2]``; or else its source's.

    Where source names clash, as they do in a recursion, later ones are numbered.
    """

    def __init__(self, machine: Machine, sources: Sources, named: Mapping[str, Term]) -> None:
        self._sources, self._named = sources, named
        self._environment = machine.shared(Environment)
        self._naming = Naming()
        for variable, name in named_items(named.items()):
            self._naming.offer(variable, name)
        self._naming.reserve(named)

    def learn(self, member: Member) -> None:
        """Take names from its source for the variables that have none yet."""
        if (written := self._sources.of(member)) is not None:
            for own, term in written.bindings(member.term).items():
                if isinstance(term, Var) and own in written.names:
                    self._naming.offer(term, written.names[own])

    def instance(self, member: Member) -> str:
        self.learn(member)
        for variable in member.variables:
            self._naming.offer(variable, "V")
        names = {variable: self._naming.names[variable] for variable in member.variables}
        return self._environment.writer(names=names, spaced=True).text(member.term, 999)

    def reasons(self, members: list[Member]) -> tuple[Reason, ...]:
        for member in members:
            self.learn(member)
        return tuple(map(self._reason, members))

    def known_values(self, reasons: Sequence[Reason]) -> str:
        """Those of the query's variables that tell which alternative this is, and that no reason gives."""
        writer, given = self._environment.writer(spaced=True), {reason.instance for reason in reasons}
        known = ((name, term) for name, term in self._named.items() if name[0] != "_" and is_ground(term))
        texts = (f"{name} = {writer.text(term, 699)}" for name, term in known)
        return ", ".join(text for text in texts if text not in given and len(text) <= _LONGEST_VALUE)

    def _reason(self, member: Member) -> Reason:
        instance, written, label = self.instance(member), self._sources.of(member), member.label
        kind = "chosen" if member.kind == "chosen value" else member.kind
        miss = None if member.miss is None else number(member.miss)
        name = None if member.name is None else text_of(self._environment, member.name)
        if written is None or label is None:
            return Reason(kind, member.prefix + instance, instance, miss=miss, name=name)
        if kind == "asked":
            whole = written.text[1:-1] if member.parts == 1 else instance
            return Reason(kind, whole if written.text == label.text else written.text, instance)
        text = member.prefix + instance if member.prefix else written.text
        return Reason(kind, text, instance, label.place.file, written.line, miss, name)

    def generalised(self, member: Member) -> tuple[Member, list[Member]] | None:
        """The constraint as its source has it, and the values that make it this instance, if any do."""
        written = self._sources.of(member)
        bindings = {} if written is None or member.prefix else written.bindings(member.term)
        given = {own: term for own, term in bindings.items() if not variables(term)}
        if written is None or not given or not given.keys() <= written.names.keys():
            return None
        replacements = {own: new_var() if own in given else term for own, term in bindings.items()}
        general = substitute(written.term, replacements, lambda variable: variable)
        qualified = member.demand
        if is_compound(qualified, ":", 2):
            general = (":", qualified[1], general)
        general = of_same_kind(general, member.demand)
        for own in given:
            # They appear beside no other constraint, so they can have the source's names.
            self._naming.names[replacements[own]] = written.names[own]
        values = [Member("value", ("=", replacements[own], term)) for own, term in given.items()]
        return replace(member, term=general, demand=None), values
