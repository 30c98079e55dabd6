import nbformat
import pytest

from macrobook.publishing import _solutions
from macrobook.publishing._failures import BuildError

LAB = '''
```{code-cell} ipython3
def income(saving):
    """Income at a saving rate."""
    ### BEGIN SOLUTION
    zebra = saving**0.5

    return zebra
    ### END SOLUTION


print(income(16))  # YOUR CODE HERE is only a comment
```

```{code-cell} ipython3
:tags: [check]

assert income(4) == 2, "Take a root."
print("It is right.")
```
'''


def cells(book, *options):
    assert book.run("export", *options) == 0
    notebook = nbformat.read(book.source / "notebooks/solow/steady_state.ipynb", as_version=4)
    nbformat.validate(notebook)
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_the_students_copy_has_blanks_no_outputs_and_the_teachers_marks(book):
    book.append("chapters/solow/steady_state.md", LAB)
    solved, blank = cells(book), cells(book, "--student")
    assert "zebra" in solved[-2].source and solved[-1].outputs
    assert blank[-2].source == (
        'def income(saving):\n    """Income at a saving rate."""\n    # YOUR CODE HERE\n'
        "    raise NotImplementedError()\n\n\nprint(income(16))"
        "  # YOUR CODE HERE is only a comment"
    )
    assert blank[-1].source == solved[-1].source and not any(cell.outputs for cell in blank)
    answer, check = (cell.metadata.nbgrader for cell in blank[-2:])
    assert answer.solution and not answer.grade and check.grade and check.points == 1
    assert [answer, check] == [cell.metadata.nbgrader for cell in solved[-2:]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("    ### END SOLUTION\n", "", "lab.md:2: a solution has no end"),
        ("    ### BEGIN SOLUTION\n", "", "lab.md:8: stray"),
        ("### BEGIN SOLUTION", "## Begin solution", "lab.md:5: stray or misspelt"),
    ],
)
def test_markers_that_would_leak_a_solution_are_refused(old, new, message):
    with pytest.raises(BuildError, match=message):
        _solutions.split(LAB.replace(old, new), "lab.md")
