"""The errors and warnings of explanations, pictures, and calls between Python and Prolog."""

from __future__ import annotations

from collections.abc import Callable

from hclp.engine.terms import String, Term


def sentence(formal: Term, text: Callable[[Term], str]) -> str | None:
    """The wording of `formal`, if it is of this subject. `text` writes a term."""
    match formal:
        case ("python_error", str(kind), String() as message):
            return f"the Python function raised {kind}" + (f": {message.text}" if message.text else "")
        case ("row_length", name, int(number), int(length), int(arity)):
            return f"row {number} of {text(name)} has a length of {length}, but the facts have arity {arity}"
        case ("row_keys", name, int(number)):
            return f"row {number} of {text(name)} does not have the keys of the first row"
        case ("no_rows", name):
            return f"there are no rows to tell the arity of {text(name)}; give it as arity=N"
        case ("too_many_inputs", indicator, int(inputs)):
            return f"{text(indicator)} cannot have {inputs} inputs, which is what its function takes"
        case ("unknown_inputs", indicator):
            return f"the function for {text(indicator)} does not say how many inputs it takes; give inputs=N"
        case ("overrides_library", indicator, caller, str(file), int(line)):
            where = f" at {file}:{line}" if file else ""
            return (
                f"this {text(indicator)} takes the place of the library's, which {text(caller)}{where} "
                "calls; choose another name if that is not meant"
            )
        case ("method_head", String() as head):
            return f"expected a head whose arguments are distinct variables, as in f(X, Y), found {head.text}"
        case ("method_names", String() as head, String() as outputs):
            return f"expected the names of one or more of the variables of {head.text}, found {outputs.text}"
        case ("resource_error", ("tied_derivations", int(most))):
            return (
                f"more than {most:,} derivations tie for best, which is too many to hold (resource error); "
                "add a preference that tells them apart, or leave the choice to finite-domain variables"
            )
        case ("missing_glyphs", String() as characters):
            return (
                f"the plot has boxes for {characters.text[:20]}, which none of its fonts has; "
                "save it as .svg, or install Noto Sans CJK"
            )
        case "load_time_limit":
            return "the time limit ran out during the load"
        case "load_not_proven":
            return "the time limit stopped a call of best/1 in a directive, so its answer is not proven best"
        case "query_runs_again":
            return (
                "explaining runs the query again, which repeats side effects other than output and assertions"
            )
        case "soft_goals_run_again":
            return "explaining calls soft goals again, which repeats their side effects"
    return None
