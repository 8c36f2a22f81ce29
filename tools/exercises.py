"""Find the exercises in a chapter. Everything made for the classroom starts here."""

import ast
import re
from dataclasses import dataclass, field

from nbformat import NotebookNode

EXERCISE = re.compile(r"(`{3,})\{exercise\}.*?\n:label: *(\S+)\n(?::.*\n)*((?s:.*))\n\1")
FENCE = re.compile(r"```\{solution-(?:start|end)\}[^`]*```")


@dataclass
class Exercise:
    label: str
    text: str
    solution: list[NotebookNode] = field(default_factory=list)

    @property
    def code(self) -> str:
        return "\n".join(cell.source for cell in self.solution if cell.cell_type == "code")

    @property
    def prose(self) -> str:
        parts = [FENCE.sub("", c.source) for c in self.solution if c.cell_type == "markdown"]
        return "\n\n".join(part.strip() for part in parts if part.strip())

    @property
    def answer_cell(self) -> NotebookNode | None:
        """The last cell of the solution that assigns ``answer``, if any does."""
        cells = [c for c in self.solution if c.cell_type == "code" and _assigns_answer(c.source)]
        return cells[-1] if cells else None


def _assigns_answer(code: str) -> bool:
    names = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name)]
    return any(name.id == "answer" and isinstance(name.ctx, ast.Store) for name in names)


def exercises(notebook: NotebookNode) -> list[Exercise]:
    """The exercises with their solutions. Mark-up that could let a solution slip by is refused."""
    found: list[Exercise] = []
    inside = False
    for cell in notebook.cells:
        text = cell.source.strip() if cell.cell_type == "markdown" else ""
        if "```{exercise" in text:
            if inside or not (match := EXERCISE.fullmatch(text)):
                raise ValueError(
                    "An exercise must have a label, be alone in its cell, and come after the "
                    f"end of the last solution: {text[:80]!r}"
                )
            found.append(Exercise(match[2], match[3].strip()))
        elif not inside and "```{solution" in text:
            if not (found and text.startswith(f"```{{solution-start}} {found[-1].label}\n")):
                raise ValueError(
                    f"A solution must follow its exercise, and open its cell: {text[:80]!r}"
                )
            inside = True
        if inside:
            found[-1].solution.append(cell)
            inside = "```{solution-end}" not in text
            if not inside and not re.search(r"\{solution-end\}\s*```\Z", text):
                raise ValueError(f"The end of the solution to {found[-1].label} must end its cell.")
    if inside:
        raise ValueError(f"The solution to {found[-1].label} has no end.")
    return found


def setup_code(notebook: NotebookNode) -> str:
    return "\n".join(c.source for c in notebook.cells if "setup" in c.metadata.get("tags", []))


def remove_solutions(notebook: NotebookNode) -> None:
    solved = {id(cell) for exercise in exercises(notebook) for cell in exercise.solution}
    notebook.cells = [cell for cell in notebook.cells if id(cell) not in solved]
