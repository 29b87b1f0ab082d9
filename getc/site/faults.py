"""Fails and repairs the hardware of a site's boards."""

from collections.abc import Mapping

from getc._native import lib
from getc.board.board import Board
from getc.scenario.model import CONSOLE_END

_CONTROLS = {
    "master-link": lib.GETC_CONTROL_MASTER_DEAD,
    "backup-link": lib.GETC_CONTROL_BACKUP_DEAD,
    "backup-serial-link": lib.GETC_CONTROL_BSL_DEAD,
    "sync-line": lib.GETC_CONTROL_SYNC_DEAD,
    "board": lib.GETC_CONTROL_POWER_OFF,
    "synthesizer": lib.GETC_CONTROL_REFUSE_LOCK,
}


def set_fault(
    boards: Mapping[int, Board], what: str, channel: int | None, is_faulty: bool, cycle: int
) -> None:
    """With no channel, on every board at the site."""
    mask = _CONTROLS[what]
    for number, board in boards.items():
        if number == CONSOLE_END and what in ("backup-serial-link", "sync-line"):
            continue  # it is miles away from those wires
        if number == channel or (channel is None and number != CONSOLE_END):
            board._rig.set_input(lib.GETC_INPUT_CONTROLS, mask, mask if is_faulty else 0, cycle)


def isolate(board: Board) -> None:
    """Takes a board off the sync line and the backup serial link."""
    mask = lib.GETC_CONTROL_BSL_DEAD | lib.GETC_CONTROL_SYNC_DEAD
    board._rig.set_input(lib.GETC_INPUT_CONTROLS, mask, mask, 0)
