"""What `getc run` says of a ROM that may not fit our guesses."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from getc.board.findings_text import assumption_lines, finding_lines

if TYPE_CHECKING:
    from getc.board.board import Board


def findings_as_json(board: "Board") -> dict[str, object]:
    return {
        "findings": [finding._asdict() for finding in board.diagnose()],
        "assumptions": [assumption._asdict() for assumption in board.assumptions()],
    }


def findings_as_text(board: "Board", *, with_assumptions: bool) -> Iterator[str]:
    if findings := list(finding_lines(board)):
        yield from ("", *findings)
    if with_assumptions:
        yield from ("", *assumption_lines(board))
