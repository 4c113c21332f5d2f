"""A formula as a function in Python, C or MATLAB, or as the cells of a spreadsheet."""

from symrel.printing.code import functions, spreadsheet

# Each takes a `Routine`, and gives its lines.
WRITERS = {"python": functions.python, "c": functions.c, "matlab": functions.matlab, "excel": spreadsheet.cells}
