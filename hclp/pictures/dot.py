"""A diagram in Graphviz's language."""

from __future__ import annotations

from collections.abc import Iterable

from hclp.pictures.diagram import VARIABLE_FILL, Diagram, State

# Graphviz reads character entities in plain labels too.
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})


def dot_of(diagram: Diagram) -> str:
    statements = [
        f"graph [rankdir=LR, fontname=monospace, label={_label(diagram.caption_lines(80))}]",
        "node [shape=box, fontname=monospace]",
    ]
    for number, variable in enumerate(diagram.variables):
        label = _label(line.text for line in variable.lines())
        statements.append(f'v{number} [label={label}, style="rounded,filled", fillcolor="{VARIABLE_FILL}"]')
    for number, constraint in enumerate(diagram.constraints):
        state, label = constraint.state, _label(line.text for line in constraint.lines())
        style, colour = "dashed" if state.is_dashed else "solid", f'color="{state.colour}"'
        statements.append(
            f'c{number} [label={label}, style="filled,{style}", fillcolor="{constraint.fill}", {colour}]'
        )
        for other in constraint.variables:
            if state is not State.ENFORCED:
                statements.append(f"v{other} -> c{number} [dir=none, style={style}, {colour}]")
            else:
                is_output = other in constraint.outputs
                statements.append(f"c{number} -> v{other}" if is_output else f"v{other} -> c{number}")
    return "digraph solution {\n" + "".join(f"  {statement};\n" for statement in statements) + "}\n"


def _label(lines: Iterable[str]) -> str:
    return '"' + "\\n".join(line.translate(_ESCAPES) for line in lines) + '"'
