"""Reads the rows of a CSV file as a spreadsheet or a person saved it."""

import csv
import difflib
import io
import re
from collections.abc import Mapping, Sequence

from getc.common.errors import InvalidValue
from getc.common.text import quoted

_LONGEST_PREAMBLE = 50
_MOST_ROWS = 2000
# A spreadsheet's #REF!, #N/A or ### is a damaged channel, not a comment.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A|#+$)")
_LIKE_DECIMALS = re.compile(r"0[0-9]+|[0-9]{3,}")
_MISSPELT_LIKENESS = 0.75


def _column(cell: str, columns: Mapping[str, str]) -> str | None:
    name = re.sub(r"[^a-z]", "", cell.casefold().replace("é", "e"))
    return next((column for column, pattern in columns.items() if re.fullmatch(pattern, name)), None)


def _split(text: str, delimiter: str) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InvalidValue(f"line {reader.line_num}: {error}") from None


def _refuse_misspelt(cells: Sequence[str], names: Sequence[str | None], columns: Mapping[str, str]) -> None:
    """Other columns are ignored, so a misspelt `area` would merge the areas without a word."""
    absent = [column for column in columns if column not in names]
    for cell, name in zip(cells, names, strict=True):
        if not name and (meant := difflib.get_close_matches(cell.casefold(), absent, 1, _MISSPELT_LIKENESS)):
            raise InvalidValue(f"unknown heading {quoted(cell)}; did you mean {quoted(meant[0])}?")


def _refuse_split_number(line: int, cells: Sequence[str], names: Sequence[str | None]) -> None:
    """A decimal comma must not push the end of a frequency into a column that is ignored."""
    for name, next_name, cell, next_cell in zip(names, names[1:], cells, cells[1:], strict=False):
        is_whole_mhz = name and name.endswith("_mhz") and cell.isdigit()
        if is_whole_mhz and not next_name and _LIKE_DECIMALS.fullmatch(next_cell):
            raise InvalidValue(
                f"line {line}: {name}: {quoted(f'{cell},{next_cell}')} is split over two columns; "
                "write a decimal point, or separate by ;"
            )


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
    _refuse_misspelt(_split(start, delimiter)[-index][1], names, columns)
    if len(names) == 1:
        delimiter = ";"  # so that a decimal comma survives
    rows: list[tuple[int, dict[str, str]]] = []
    for line, cells in _split(text, delimiter)[-index + 1 :]:
        if not any(cells) or _COMMENT.match(cells[0]):
            continue
        if len(rows) == _MOST_ROWS:
            raise InvalidValue(f"has over {_MOST_ROWS:,} rows, far more than any radio has channels")
        padded = cells + [""] * len(names)
        main = padded[names.index(required)]
        if _column(main, columns) == required and not re.search("[0-9]", main):
            continue  # the heading again
        if extra := next(filter(None, cells[len(names) :]), None):
            raise InvalidValue(
                f"line {line}: {quoted(extra)} has no heading; with decimal commas, separate by ;"
            )
        if delimiter == ",":
            _refuse_split_number(line, cells, names)
        rows.append((line, {name: cell for name, cell in zip(names, padded, strict=False) if name}))
    if not rows:
        raise InvalidValue("has no channels below its heading row")
    return rows
