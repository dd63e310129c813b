"""The errors and warnings of loading, modules and tabling."""

from __future__ import annotations

import re
from collections.abc import Callable

from hclp.engine.terms import String, Term

# Each is filled in with the arguments of its term.
_SENTENCES = {
    ("unknown_message", 1): "unknown message: {}",
    ("module_taken", 2): "the module {} is already defined by {}",
    ("not_exported", 2): "{} is not defined in the module {}",
    ("import_clash", 3): "cannot import {0} from {1}, because it is already imported from {2}; "
    "leave one out with use_module(File, except([{0}]))",
    ("hides_import", 2): "the definition of {} here hides the one imported from {}",
    ("undefined_export", 1): "{} is exported but not defined",
    ("includes_itself", 1): "the file {} includes itself",
    ("occurs_check", 2): "unifying {} with {} would make a cyclic term (occurs check)",
    ("constrained_answer", 1): "the tabled goal {} leaves a constraint open, which a table cannot hold; "
    "give its variables values inside the goal, or post the constraint outside it",
    ("soft_in_table", 1): "the tabled goal {} states a soft constraint or a preference, which a table cannot "
    "hold; solve it there with best/1, or state it outside the goal",
    ("fixed_term", 1): "setarg/3 cannot change {}, which is a list cell or was not built by a rule; "
    "make a copy that it can change with duplicate_term/2",
    ("determinism_error", 4): "{0} is marked with $ as having one solution, but its outcome is {2}",
    ("unsupported_library", 1): "hclp has no constraint handling rules (CHR), so library({}) gives nothing",
    ("negative_loop", 1): "{} depends on its own negation, which tabling here does not decide",
    ("recursive_mode", 2): "the table mode {} of {} needs each answer once, so it cannot be recursive",
}

# What hclp leaves out, by the names of its predicates.
_ABSENT = {
    "dicts": r"(get|put|del|is|b_set|nb_set|nb_link)_dict(_\w+)?|dict_(pairs|create|keys)",
    "threads": r"thread_\w+|mutex_\w+|message_queue_\w+|first_solution|concurrent",
    "constraint handling rules (CHR)": r"(find_|current_)?chr_\w+",
}


def absent_feature(name: str) -> str | None:
    """The feature that an unknown predicate belongs to, if it is one that hclp leaves out."""
    return next((feature for feature, names in _ABSENT.items() if re.fullmatch(names, name)), None)


def sentence(formal: Term, text: Callable[[Term], str]) -> str | None:
    """The wording of `formal`, if it is of this subject. `text` writes a term."""
    match formal:
        case ("mixed_encoding", String() as name):
            return f"the file is in {name.text}, but this line is not; retype its accents and quotes"
        case ("lookalike", String() as typed):
            return (
                f"this looks like {typed.text}, but has a ligature or a separate accent, so it is "
                "a different name; retype it"
            )
        case "late_module":
            return "module/2 must come before every clause of its file, and only once"
        case ("unmatched_conditional", "if"):
            return "this :- if has no :- endif"
        case ("unmatched_conditional", str(name)):
            return f"this :- {name} belongs to no :- if"
        case ("existence_error", "matching_rule", goal):
            return f"no => rule matches {text(goal)}"
        case ("resource_error", "goal_expansion"):
            return "goal_expansion/2 goes on changing one goal without end"
        case (str(name), *culprits) if (name, len(culprits)) in _SENTENCES:
            return _SENTENCES[name, len(culprits)].format(*map(text, culprits))
    return None
