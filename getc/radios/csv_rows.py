"""Reads the rows of a CSV file as a spreadsheet or a person saved it."""

import csv
import io
import re
from collections.abc import Mapping

from getc.common.errors import InvalidValue
from getc.common.text import quoted

_LONGEST_PREAMBLE = 50
_MOST_ROWS = 2000
# A spreadsheet's #REF!, #N/A or ### is a damaged channel, not a comment.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A|#+$)")


def _column(cell: str, columns: Mapping[str, str]) -> str | None:
    name = re.sub(r"[^a-z]", "", cell.casefold().replace("é", "e"))
    return next((column for column, pattern in columns.items() if re.fullmatch(pattern, name)), None)


def _split(text: str, delimiter: str) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InvalidValue(f"line {reader.line_num}: {error}") from None


def read_rows(text: str, columns: Mapping[str, str], required: str) -> list[tuple[int, dict[str, str]]]:
    """Each row's line and cells. `columns` has a pattern for the letters of each column's heading."""
    start = "\n".join(text.split("\n")[:_LONGEST_PREAMBLE])
    headings = [
        (sum(map(bool, names)), -index, delimiter, names)
        for delimiter in ",;\t|"
        for index, (_, cells) in enumerate(_split(start, delimiter))
        if required in (names := [_column(cell, columns) for cell in cells])
    ]
    if not headings:
        raise InvalidValue(f"has no heading row with a {required} column")
    _, index, delimiter, names = max(headings, key=lambda heading: heading[:2])
    for name in filter(None, names):
        if names.count(name) > 1:
            raise InvalidValue(f"has two columns for {name}")
    if len(names) == 1:
        delimiter = ";"  # so that a decimal comma survives
    rows: list[tuple[int, dict[str, str]]] = []
    for line, cells in _split(text, delimiter)[-index + 1 :]:
        if not any(cells) or _COMMENT.match(cells[0]):
            continue
        if len(rows) == _MOST_ROWS:
            raise InvalidValue(f"has over {_MOST_ROWS:,} rows, far more than any radio has channels")
        if names[0] and _column(cells[0], columns) == names[0]:
            continue
        if extra := next(filter(None, cells[len(names) :]), None):
            raise InvalidValue(
                f"line {line}: {quoted(extra)} has no heading; with decimal commas, separate by ;"
            )
        padded = cells + [""] * len(names)
        rows.append((line, {name: cell for name, cell in zip(names, padded, strict=False) if name}))
    if not rows:
        raise InvalidValue("has no channels below its heading row")
    return rows
