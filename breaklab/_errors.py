class InputError(ValueError):
    """Input that cannot be used. The message names the file, row or value, and the cause."""

    __module__ = "breaklab"


class CellError(InputError):
    """Bad input in one cell of a typed table. When a panel shows it, the grid marks that cell.

    `table` is the grid's label, `row` counts from 1 as the index of its value does, and `column` is
    the column's name or heading. With no `column`, the whole row is marked. `place` words the
    place otherwise, for a function that is not given only tables.

    >>> print(CellError("'ten' is not a number.", table="Pipes", row=2, column="Length (m)"))
    Pipes, row 2, Length (m): 'ten' is not a number.
    """

    def __init__(self, cause: str, table: str, row: int, column: str = "", place: str = "") -> None:
        super().__init__(cause, table, row, column, place)
        self.cause, self.table, self.row, self.column = cause, table, row, column
        self._place = place or ", ".join(filter(None, [table, f"row {row}", column]))

    def __str__(self) -> str:
        return f"{self._place}: {self.cause}"
