"""A board's findings and assumptions in words, for the command line, the debugger and failed tests."""

import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from getc.board.board import Board

_WIDTH = 100


def finding_lines(board: "Board") -> Iterator[str]:
    """None if nothing was found."""
    if findings := board.diagnose():
        yield "Worth a look:"
    for finding in findings:
        keys = f" Profile: {', '.join(finding.keys)}." if finding.keys else ""
        yield from _item(f"{finding.text[0].upper()}{finding.text[1:]}.{keys}")


def assumption_lines(board: "Board") -> Iterator[str]:
    assumptions = board.assumptions()
    yield f"This run relied on {'these guesses of ours:' if assumptions else 'none of our guesses.'}"
    for key, text in assumptions:
        yield from _item(f"{key or 'fixed'}: {text}")


def _item(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent="- ", subsequent_indent="  ")
