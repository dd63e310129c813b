"""The warnings about what has a meaning, but seldom the one that was meant."""

from __future__ import annotations

from collections.abc import Callable

from hclp.engine.terms import String, Term, split_list

# Each is filled in with the arguments of its term.
_SENTENCES = {
    ("soft_constraints_undone", 2): "{} undoes soft constraints without solving them ({}); "
    "use every/2 to keep them, or best/1 to solve them there",
    ("binds_constrained", 2): "the generator of {} has bound a constrained variable, in {}; "
    "let it only choose the variable, and state the constraint in the goal",
    ("generator_constraint", 2): "the generator of {} only tests whether {} can hold, and then undoes it; "
    "state it in the goal of every/2, or as the condition of #==> there",
    ("no_distance", 1): "{} has no distance, so by_distance/1 only counts whether it is met; "
    "give each bound a wish of its own, as in by_distance(X >= 8)",
    ("lambda_copies", 2): "this lambda works on a copy of {0}, so what it says of {0} is lost; "
    "write {1}/ before its parameters, as in {1}/[X]>>Goal, or use every/2",
    (
        "soft_first_level",
        2,
    ): "the level {} is soft, so its constraints can be given up: only required is hard; "
    "write required for what must hold, or :- levels({}) if this is meant",
    ("directive_as_fact", 1): "this is a fact, which declares nothing; write :- {}.",
    ("unevaluated", 1): "{0} is inside a term, where it is compared as it stands and not evaluated; "
    "give it a name first, as in required N = {0}",
    ("identity_of_sums", 2): "{} compares terms as they are written, and does no arithmetic; write {}",
    ("inner_objective", 1): "{0}/1 counts only where it is the whole of a wish, as in weak {0}(...); "
    "give it a label of its own",
    ("not_a_number", 1): "{} was refused as the value of a variable in an arithmetic equation; "
    "in a constraint A-B is a subtraction, so write a pair as slot(A, B)",
    ("date_too_late", 1): "{} was refused as the value of a variable that a required constraint has made "
    "a number; state the constraint after the goal that gives the date",
    ("hidden_values", 1): "{} commits, by a cut or its like, to a value for a variable that has no domain, "
    "so equal or better answers may be missed; give the variable a domain first, with in/2",
    ("split_disjunction", 0): "this disjunction is tried one alternative at a time, as other goals need its "
    "values, and a local comparator never compares those; move it after those goals, or use #\\/",
    ("negated_open_table", 1): "a negation here depends on {}, whose table is not finished, so its answers "
    "may be wrong; use tnot/1, which refuses that, or remove the recursion through the negation",
}
_KEEP = "; write every/2 in its place to keep it"
_LOSSES = {
    "forall/2": "forall/2 only tests {1}, and then undoes it" + _KEEP,
    "foreach/2": "foreach/2 states {1} on a copy of the variable that its generator gave" + _KEEP,
}
_COLLECTED = (
    "{1} is stated on a copy that {0} made; collect/3 keeps the variables themselves, as does every/2"
)
EARLY = (
    "; wishes are solved only at the end of the query, so solve them first with best/1, "
    "as in best(choose(X)), use(X)"
)


def sentence(formal: Term, text: Callable[[Term], str]) -> str | None:
    """The wording of `formal`, if it is of this subject. `text` writes a term."""

    def word(part: Term) -> str:
        return part.text if type(part) is String else text(part)

    match formal:
        case ("soft_constraints_undone", "every/2" | "collect/3" as construct, culprit):
            return f"the generator of {construct} undoes {word(culprit)}; state it in the goal of every/2"
        case ("soft_constraints_undone" | "binds_constrained" as name, str(construct), culprit):
            return _SENTENCES[name, 2].format(construct, word(culprit))
        case ("constraint_lost", str(construct), String() as written):
            return _LOSSES.get(construct, _COLLECTED).format(construct, written.text)
        case ("no_such_value", value, domain, nearest):
            advice = "".join(f"; did you mean {text(each)}?" for each in split_list(nearest)[0])
            return f"the wish names {text(value)}, which is outside the domain {text(domain)}{advice}"
        case (str(name), *culprits) if (name, len(culprits)) in _SENTENCES:
            return _SENTENCES[name, len(culprits)].format(*map(word, culprits))
    return None
