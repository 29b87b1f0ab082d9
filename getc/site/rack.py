"""The Python side of hw/site.h: boards that run together, on their shared wires."""

import threading
from array import array
from collections.abc import Mapping
from typing import Any

from getc._native import ffi, lib
from getc.board.board import Board
from getc.mcs51.saving import require

# Nobody at a site reads these, or not for long.
_UNREAD_BYTES = 4096
_UNREAD_QUEUES = (lib.RIG_QUEUE_HEARD, lib.RIG_QUEUE_HEARD + lib.GETC_TERMINAL_BSL)


class Rack:
    def __init__(self, boards: Mapping[int, Board]) -> None:
        """The order of `boards` is the order in which they are tried, and changes no result."""
        self._numbers = list(boards)
        self._rigs = [board._rig for board in boards.values()]
        owners = [rig.owner for rig in self._rigs]
        site = ffi.new("site_t *", {"boards": owners, "count": len(owners)})
        if not lib.site_init(site):
            raise MemoryError
        self.c = ffi.gc(site, lambda site: (lib.site_release(site), owners))
        self.lock = threading.RLock()
        self._members: dict[int, list[int]] = {}
        for rig in self._rigs:
            rig.lock = rig.hooks._lock = self.lock
            rig.is_in_site = True
            for queue in _UNREAD_QUEUES:
                rig.c.queues[queue].limit = _UNREAD_BYTES

    def numbers_in(self, mask: int) -> list[int]:
        """The boards of one of the C struct's masks, lowest number first."""
        if mask not in self._members:
            if len(self._members) > 1024:
                self._members.clear()
            self._members[mask] = sorted(
                number for place, number in enumerate(self._numbers) if mask >> place & 1
            )
        return self._members[mask]

    def stop_of(self, number: int) -> int:
        return int(self.c.stops[self._numbers.index(number)])

    def to_data(self) -> dict[str, Any]:
        """Beside the boards' own states: the edges that some of them have yet to meet."""
        lines = {
            str(number): [
                {"is_driving": bool(line.is_driving), "edges": _edges(line.driven)}
                for line in rig.owner.lines
            ]
            for number, rig in zip(self._numbers, self._rigs, strict=True)
        }
        return {"cycles": self.c.cycles, "lines": lines}

    def adopt(self, data: dict[str, Any]) -> None:
        """After the boards have been restored."""
        self.c.cycles = now = data["cycles"]
        for number, rig in zip(self._numbers, self._rigs, strict=True):
            require(0 <= rig.state.cycles - now <= 3, "its boards are at different times")
            for line, its in zip(rig.owner.lines, data["lines"][str(number)], strict=True):
                edges = array("Q", (2 * cycle + is_low for cycle, is_low in its["edges"])).tobytes()
                line.is_driving = its["is_driving"]
                line.driven.head = line.driven.tail = 0
                lib.queue_push(ffi.addressof(line.driven), edges, len(edges))


def _edges(queue: Any) -> list[list[int]]:
    data = (
        ffi.buffer(queue.data + queue.head, queue.tail - queue.head)[:] if queue.tail != queue.head else b""
    )
    return [list(divmod(edge, 2)) for edge in array("Q", data)]
