"""The wording of the errors and warnings that are Prolog terms."""

from __future__ import annotations

from hclp.engine.errors import PrologError, is_instantiation_error
from hclp.engine.machine import Machine
from hclp.engine.terms import (
    NIL,
    Place,
    String,
    Term,
    Var,
    is_compound,
    is_ground,
    operands,
    split_list,
    variables,
)
from hclp.library.environment import Environment
from hclp.messages import catalogues, embedding, input_output, libraries, limits, prolog, traps
from hclp.syntax.spelling import variable_name

_LONGEST_TERM = 300
_DEEPEST_TERM = 16
_LONGEST_LINE = 160

_EXPECTED = {
    "callable": "a goal",
    "not_less_than_zero": "an integer of at least 0",
    "not_less_than_one": "an integer of at least 1",
    "nonneg": "an integer of at least 0",
    "atomic": "an atom, a number or a string",
    "predicate_indicator": "Name/Arity",
    "pair": "a Key-Value pair",
    "weight": "a weight, which is a number of at least 0",
    "time_limit": "a time limit, which is a positive number of seconds",
    "top": "how many answers top is to give, which is a whole number of at least 1",
    "levels": "distinct level names, with required first if it is there, and none called weight",
    "method_outputs": "the method's outputs: a list of arguments of its head",
    "relation": "an equation or an inequality",
    "preference": "Expression-Order, such as X-min",
    "preference_order": "an order: min, max, a list of values, given(Parents, Rows) or, "
    "for a criterion, partial(Pairs)",
    "conditional_order": "a row such as [a, b]-min, with a value for each parent",
    "value_preference": "Better > Worse",
    "attribute_values": "a list of values other than inactive",
    "condition": "a condition Attribute = Value",
    "utility": "a utility: a number, or a sum of basic quantities",
    "utility_entry": "Value-Utility",
    "magnitude_relation": "A << B, A < B or same(A, B), between atoms",
    "clpfd_domain": "a domain such as 1..9, 1..3 \\/ 7..sup or [red, green]",
    "clpfd_expression": "an integer expression",
    "clpfd_reifiable_expression": "0, 1, a connective, in/2, tuples_in/2 or a relation such as #=",
    "nonrepeating_labeling_options": "each labeling option at most once",
    "consistent_labeling_options": "at most one labeling option of each kind",
    "gcc_unique_key_pairs": "Key-Count pairs with distinct keys",
    "cumulative_task": "task(Start, Duration, End, Use, Name)",
    "rectangle": "a rectangle such as r(X, Width, Y, Height)",
    "automaton_node": "source(State) or sink(State)",
    "automaton_arc": "arc(From, Label, To)",
    "lambda_parameters": "a lambda with no more parameters than it is given arguments",
}
_EVALUATION = {
    "zero_divisor": "division by zero",
    "undefined": "the arithmetic result is undefined",
    "float_overflow": "the result is too large for a float",
}
_RESOURCES = {
    "stack": "the query has taken the memory that its stack limit allows, perhaps in a runaway recursion; "
    "set_prolog_flag(stack_limit, Bytes) raises the limit",
    "memory": "out of memory",
    "expression_size": "the expression has too many operations to evaluate",
    "nesting": "calls of best/1, soft goals or constraints are nested too deeply",
    "number_size": "the number would be too large to hold",
    "solver": "the solver could not prove an answer",
}
_UNRANKED = {
    "local": "a local comparator has no score; use one that has, such as unsatisfied_weight",
    "trade_offs": "criteria and utilities leave them incomparable; use lexicographic/1 or minimize/1",
    "planner": "the planner alone gives only the best, and methods and read_only/1 are for it",
    "no_next": "the next place has no best, as a real comes ever nearer to a bound that it must not reach",
    "best_case": "satisfied_best_case ranks only finite domains; use satisfied_weight",
}
_UNDECIDABLE = {
    "nonlinear": "{} is still nonlinear at the end of the derivation, so the best answer cannot be decided; "
    "give more of its variables values",
    "squares": "{} is still nonlinear at the end of the derivation, so the best answer cannot be decided; "
    "to make a sum of squares least, state each difference as a wish, such as weak X = 1, "
    "under :- comparator(least_squares)",
    "no_domain": "{} has a variable with an infinite domain, so the best answer cannot be decided; "
    "bound it with in/2",
    "conflict": "the nearest valuations do not meet {}, which cannot be optimised over, "
    "so the best answer cannot be decided",
    "unbound_goal": "the soft goal {} needs values that nothing gives it (instantiation error), "
    "so the best answer cannot be decided; bind its variables, or write it with = \\= < and the like; "
    "a variable that is local to it needs a name of its own, such as _X",
    "unbound_required": "the required goal {} needs values that nothing gives it (instantiation error); "
    "bind its variables, or give them domains with in/2",
}

# Each is filled in with the arguments of its term.
_TRADE_OFFS = {
    ("unknown_criterion", 2): "unknown criterion {}; the derivation's criteria are {}",
    ("unknown_quantity", 2): "unknown quantity {}; magnitudes/1 has declared {}",
    ("unknown_value", 2): "the value {} is outside the domain {}",
    ("criterion_twice", 1): "the criterion {} is stated twice in one derivation",
    ("balanced_twice", 1): "the criterion {} is in two different balanced groups",
    ("preferred_in_balance", 1): "the criteria {} are balanced, so prefer/2 cannot order them",
    ("cannot_balance", 1): "the criteria {} cannot be balanced, because they do not share one total order; "
    "bring them to one scale, all min or all max",
    ("no_order_given", 2): "the criterion {} has no order for the parents' values {}; add a row for them",
    ("mixed_utilities", 2): "utilities mix the number {} with the quantity {}; use only one kind",
    ("needs_value", 1): "the subject of {} has no value at the end of the derivation; "
    "give it a finite domain",
    ("ambiguous_attribute", 1): "activate/2 cannot tell which attribute {} stands for, because it had that "
    "value already; give attributes their values after declaring them",
    ("infinite_front", 1): "the Pareto front of {} is infinite, or has no best answer at one end; "
    "use preferred(extreme), balance/1, prefer/2 or finite domains",
}
_DISAGREEMENTS = {
    "name": "only some derivations name the criterion {}; all must name the same ones",
    "order": "the derivations give the criterion {} different kinds of order",
    "importance": "the derivations differ in what prefer/2 or balance/1 says of {}",
}


def error_text(machine: Machine, error: PrologError) -> str:
    term = error.term
    if is_instantiation_error(error) and error.goal is not None and isinstance(term[2], Var):
        term = ("error", term[1], ("context", ("/", *error.goal), term[2]))
    return _Wording(machine, term).at(error.place, "error", term) + traps.EARLY * error.is_early


def warning_text(machine: Machine, warning: Term) -> str:
    place = None
    if is_compound(warning, "at", 3):
        warning, place = warning[1], Place(*warning[2:])
    if is_compound(warning, "message", 2):
        _, severity, term = warning
        wording = _Wording(machine, term)
        return wording.at(
            place,
            severity,
            term if is_compound(term, "error", 2) else ("error", ("unknown_message", term), NIL),
        )
    return _Wording(machine, warning).at(place, "warning", ("error", warning, "warning"))


class _Wording:
    def __init__(self, machine: Machine, term: Term) -> None:
        self._machine = machine
        names = {variable: "_" + variable_name(number) for number, variable in enumerate(variables(term))}
        self._writer = machine.shared(Environment).writer(names=names, spaced=True, max_depth=_DEEPEST_TERM)

    def at(self, place: Place | None, severity: str, term: Term) -> str:
        where = "" if place is None else f"{place}: "
        match term:
            case ("error", ("load_errors", entries), _):
                return "\n".join(
                    self.at(Place(file, line) if file else None, severity, each)
                    for _, each, file, line in split_list(entries)[0]
                )
            case (
                "error",
                ("syntax_error", str(complaint)),
                ("position", file, line, int(column), String() as text),
            ) | (
                "error",
                ("syntax_error", _),
                ("position", file, line, int(column), String() as text, complaint),
            ):
                return f"{file}:{line}:{column}: syntax error: {complaint}\n{_excerpt(text.text, column)}"
            case ("error", "instantiation_error", ("infinite_domain", position, items, domain)):
                return (
                    f"{where}{severity}: cannot enumerate item {position} of {self._text(items)}, whose "
                    f"domain {self._text(domain)} is infinite; bound it with in/2 (instantiation error)"
                )
            case ("error", "instantiation_error", ("open_objective", objective)):
                return (
                    f"{where}{severity}: labelling leaves the objective {self._text(objective)} without "
                    "a value; label its variables too (instantiation error)"
                )
            case ("error", formal, ("context", _, str() | String() as remark) as context):
                said = remark if isinstance(remark, str) else remark.text
                return f"{where}{severity}: {self._context(context)}{self._sentence(formal)} ({said})"
            case ("error", formal, context):
                return f"{where}{severity}: {self._context(context)}{self._sentence(formal)}"
        return f"{where}{severity}: uncaught exception: {self._text(term)}"

    def _text(self, term: Term, priority: int = 999) -> str:
        text = self._writer.text(term, priority)
        return text if len(text) <= _LONGEST_TERM else text[:_LONGEST_TERM] + "..."

    def _context(self, context: Term) -> str:
        match context:
            case ("context", ("/", str(name), int(arity)) | (":", _, ("/", str(name), int(arity))), _) if (
                name != "[|]"
            ):
                return f"{name}/{arity}: "
        return ""

    def _sentence(self, formal: Term) -> str:
        text = self._text
        for subject in (prolog, input_output, catalogues, libraries, embedding, limits, traps):
            sentence: str | None = subject.sentence(formal, text)
            if sentence is not None:
                return sentence
        match formal:
            case "instantiation_error":
                return "a variable has no value where one is needed (instantiation error)"
            case ("type_error", "evaluable", ("/", "", 0)):
                return "expected a number, found ''; is it an empty cell? (type error: not evaluable)"
            case ("type_error", "evaluable", ("/", str(name), 0)):
                return f"expected a number, found {text(name)} (type error: not evaluable)"
            case ("type_error", "evaluable", ("/", "sum", 1)):
                return "sum/1 is not an arithmetic function (type error: not evaluable); use sum(List, #=, N)"
            case ("type_error", "evaluable", culprit):
                return f"{text(culprit)} is not an arithmetic function (type error: not evaluable)"
            case ("domain_error", ("one_of", str(kind), choices), found):
                return f"unknown {kind} {text(found)}; expected one of {self._listed(choices)}"
            case ("domain_error", "weight", found) if is_ground(found) and type(found) not in (str, String):
                return (
                    f"expected {_EXPECTED['weight']}, found {text(found)}; "
                    "to wish that a constraint does not hold, put \\+ before it (domain error)"
                )
            case ("domain_error", ("list_of_length", length), found):
                return f"expected a list of length {length}, to match the others, found {text(found)}"
            case ("type_error" | "domain_error" as kind, expected, found):
                return f"expected {self._expected(expected)}, found {text(found)} ({kind.replace('_', ' ')})"
            case ("existence_error", "procedure", ("/", str(name), int(arity)) as culprit):
                return f"unknown procedure {text(culprit)}{self._near_misses(name, arity)}"
            case (
                "existence_error",
                "procedure",
                (":", str(module), ("/", str(name), int(arity))) as culprit,
            ):
                return f"unknown procedure {text(culprit)}{self._near_misses(name, arity, module)}"
            case ("existence_error", "source_sink", str(path)):
                return f"the file {path} does not exist"
            case ("existence_error", kind, missing):
                return f"the {text(kind)} {text(missing)} does not exist"
            case ("unreadable_file", path, String() as reason):
                return f"cannot read {path}: {reason.text}"
            case ("permission_error", "modify", "static_procedure", culprit):
                return f"no permission to modify {text(culprit)}, which is built in or not declared dynamic"
            case ("permission_error", "define", "label", culprit):
                return f"{text(culprit)} is a goal, and belongs in the body of a rule or in a query"
            case ("permission_error", action, kind, culprit):
                return f"no permission to {text(action)} the {text(kind).replace('_', ' ')} {text(culprit)}"
            case ("evaluation_error", str(fault)) if fault in _EVALUATION:
                return _EVALUATION[fault]
            case ("resource_error", str(resource)) if resource in _RESOURCES:
                return f"{_RESOURCES[resource]} (resource error)"
            case ("representation_error", "cyclic_term"):
                return "a term is cyclic, as after X = f(X), and cannot be used here"
            case ("syntax_error", "illegal_number"):
                return "the text is not a number (syntax error)"
            case ("format", str(complaint)):
                return f"bad format: {complaint}"
            case ("undecidable", str(reason), constraint) if reason in _UNDECIDABLE:
                return _UNDECIDABLE[reason].format(
                    constraint.text if type(constraint) is String else text(constraint)
                )
            case ("no_solution_graph", culprits):
                listed = "; ".join(map(self._culprit, operands(culprits, ",")))
                return f"no solution graph holds these required constraints together: {listed}"
            case ("must_enumerate", domain, culprit):
                return (
                    f"a variable{'' if culprit == 'true' else ' of ' + text(culprit)} must be given values, "
                    f"but its domain {text(domain)} is infinite; bound it with in/2"
                )
            case ("outside_domain", value, domain):
                return f"the order names {text(value)}, which is outside the domain {text(domain)}"
            case ("mixed_orders", order):
                return (
                    f"the rows of {text(order)} rank in different ways, which can be compared only for "
                    "a variable that is unbound and has a finite domain; list the values instead"
                )
            case ("different_orders", position):
                return f"derivations rank entry {position} in different ways (min, max or a list)"
            case ("listed_twice", value, order):
                return f"{text(value)} is listed twice in {text(order)}"
            case (str(name), *culprits) if (name, len(culprits)) in _TRADE_OFFS:
                return _TRADE_OFFS[name, len(culprits)].format(*map(text, culprits))
            case ("criteria_differ", str(how), culprit) if how in _DISAGREEMENTS:
                return _DISAGREEMENTS[how].format(text(culprit))
            case ("preference_cycle", str(where), members):
                return f"{where} has a cycle through {self._listed(members)}"
            case "not_an_attribute":
                return "the first argument of activate/2 is not an attribute; declare it with attribute/2"
            case ("no_total", str(comparator), str(name), takers):
                return (
                    f"{name}/1 adds to a total, and {comparator} has none; use one of {self._listed(takers)}"
                )
            case ("unranked", str(why)) if why in _UNRANKED:
                return f"top cannot put the answers in order: {_UNRANKED[why]}"
            case "planned_objective":
                return "the planner alone solves this part, and has no objectives; use lexicographic/1"
            case "unforeseen_objective":
                return (
                    "this objective was built as the query ran, after answers had been chosen without it; "
                    "write it under a label, as in weak minimize(X)"
                )
            case "no_best":
                return (
                    "there is no best answer: the valuations get better without end, or come ever nearer "
                    "to a bound that a strict inequality or a disequation keeps them from"
                )
            case ("too_many_faces", cells, constraints):
                return (
                    f"the problem is too large for locally_metric, whose limits are {constraints} connected "
                    f"constraints in conflict and {cells} regions of them, or ten times as many values, "
                    "fewer if few are dominated; try weighted_sum"
                )
            case ("directive_failed", goal):
                return f"the directive {text(goal)} failed"
        return self._warning(formal)

    def _warning(self, warning: Term) -> str:
        match warning:
            case ("singletons", names):
                return f"singleton variables: {', '.join(split_list(names)[0])}"
            case ("discontiguous", culprit):
                return f"the clauses of {self._text(culprit)} are apart; is discontiguous/1 missing?"
            case ("redefined", culprit, str(place)):
                return f"this replaces the {self._text(culprit)} defined at {place}"
            case "undecided_directive":
                return "this directive leaves a required constraint undecided; best/1 decides it"
        return self._text(warning)

    def _expected(self, expected: Term) -> str:
        if type(expected) is not str:
            return self._text(expected)
        article = "an" if expected[:1] in "aeiou" else "a"
        return _EXPECTED.get(expected) or f"{article} {expected.replace('_', ' ')}"

    def _listed(self, choices: Term) -> str:
        return ", ".join(map(self._text, split_list(choices)[0]))

    def _culprit(self, culprit: Term) -> str:
        return (
            f"{self._text(culprit[1])} at {culprit[2]}"
            if is_compound(culprit, "at", 2)
            else self._text(culprit)
        )

    def _near_misses(self, name: str, arity: int, module: str = "user") -> str:
        from difflib import get_close_matches

        database = self._machine.database
        if name in (":-", "-->"):
            return "; clauses belong in a file, or in assertz/1"
        if name in ("quit", "exit"):
            return "; to leave, type halt. or press Ctrl-D"
        if (name, arity) in database.methods:
            return "; it is a method constraint, so give it a label such as required"
        for owner in database.modules.values():
            if (name, arity) in owner.predicates and owner.own((name, arity)):
                how = (
                    "use_module/1 has not imported it"
                    if (name, arity) in owner.exports
                    else "is not exported"
                )
                return f"; it is in the module {self._text(owner.name)}, and {how}"
        if (feature := prolog.absent_feature(name)) is not None:
            return f"; hclp has no {feature}"
        places = (database.module(module), database.user)
        known = [key for place in places for key in (*place.predicates, *place.imports) if place.own(key)]
        known += database.exports()
        names = get_close_matches(
            name, {own for own, _ in known if not own.startswith("$")}, n=2, cutoff=0.75
        )
        close = sorted({(size != arity, names.index(own), size, own) for own, size in known if own in names})
        misses = [f"{self._text(own)}/{size}" for *_, size, own in close]
        return f"; did you mean {' or '.join(misses[:3])}?" if misses else ""


def _excerpt(line: str, column: int) -> str:
    """A line with a mark under one column. Tabs are kept so that the mark lines up."""
    start = max(0, column - _LONGEST_LINE // 2) if len(line) > _LONGEST_LINE else 0
    shown = "".join(
        char if char.isprintable() or char == "\t" else "?" for char in line[start : start + _LONGEST_LINE]
    )
    margin = "".join(char if char == "\t" else " " for char in shown[: column - 1 - start])
    return f"    {shown}\n    {margin}^"
