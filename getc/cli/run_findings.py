"""What `getc run` says of a ROM that may not fit our guesses."""

import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from getc.board.board import Board

_WIDTH = 100


def findings_as_json(board: "Board") -> dict[str, object]:
    return {
        "findings": [finding._asdict() for finding in board.diagnose()],
        "assumptions": [assumption._asdict() for assumption in board.assumptions()],
    }


def _item(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent="- ", subsequent_indent="  ")


def findings_as_text(board: "Board", *, with_assumptions: bool) -> Iterator[str]:
    if findings := board.diagnose():
        yield from ("", "Worth a look:")
    for finding in findings:
        keys = f" Profile: {', '.join(finding.keys)}." if finding.keys else ""
        yield from _item(f"{finding.text[0].upper()}{finding.text[1:]}.{keys}")
    if with_assumptions:
        assumptions = board.assumptions()
        yield from (
            "",
            "This run relied on these guesses of ours:"
            if assumptions
            else "This run relied on none of our guesses.",
        )
        for key, text in assumptions:
            yield from _item(f"{key or 'fixed'}: {text}")
