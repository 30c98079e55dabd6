"""Labs: notebooks whose code has blanks, between nbgrader's markers, and checks after them."""

import re

from nbformat import NotebookNode

from macrobook.publishing._contents import code_cells

BEGIN, END = "### BEGIN SOLUTION", "### END SOLUTION"
CHECK = "check"  # the tag of a cell that is worth a point
_BLANK = re.compile(rf"^([ \t]*){BEGIN}.*?{END}.*?$", re.MULTILINE | re.DOTALL)
_PROMPT, _STUB = "# YOUR CODE HERE", "raise NotImplementedError()"


def leave_blanks(notebook: NotebookNode) -> None:
    """Put a stub in each blank, and take away the checks' word that it is right."""
    answers, checks = _steps(notebook, BEGIN)
    for cell in answers + checks:
        cell.update(source=_BLANK.sub(rf"\1{_PROMPT}\n\1{_STUB}", cell.source), outputs=[])


def mark_up(notebook: NotebookNode, *, student: bool) -> None:
    """Give an exported lab nbgrader's metadata. The student's copy also loses its outputs."""
    answers, checks = _steps(notebook, _PROMPT if student else BEGIN)
    for graded, name, found in ((False, "answer", answers), (True, "check", checks)):
        for number, cell in enumerate(found, 1):
            cell.metadata.update(deletable=False, editable=not graded)
            cell.metadata.nbgrader = {
                "schema_version": 3, "grade_id": f"{name}-{number}", "task": False,
                "solution": not graded, "grade": graded, "locked": graded,
            } | ({"points": 1} if graded else {})  # fmt: skip
    if student and answers:
        for cell in code_cells(notebook):
            cell.update(outputs=[], execution_count=None)


def _steps(notebook: NotebookNode, mark: str) -> tuple[list[NotebookNode], list[NotebookNode]]:
    """The cells that hold the mark of a blank, and their checks."""
    cells = code_cells(notebook)
    answers = [cell for cell in cells if mark in cell.source]
    return answers, [cell for cell in cells if answers and CHECK in cell.metadata.get("tags", ())]
