"""The scan list, as the add/delete key changes it."""

from getc.radios.mdx.programming import MOST_SCANNED, Programming
from getc.radios.mdx.settings import MdxSettings


class ScanList:
    def __init__(self, programming: Programming, settings: MdxSettings) -> None:
        self._method, self._settings = programming.scan.p1_method, settings
        self.members = programming.scan_list
        self._holders = {"P1": programming.scan.p1, "P2": programming.scan.p2}
        self._before_editing: dict[str, int | None] | None = None

    def priorities(self, selected: int, is_scanning: bool) -> dict[str, int]:
        holders = dict(self._holders)
        if self._method == "selected" and is_scanning:
            holders = {"P1": selected, "P2": None if holders["P2"] == selected else holders["P2"]}
        return {rank: number for rank, number in holders.items() if number is not None}

    def rank(self, number: int) -> str | None:
        ranks = (rank for rank, holder in self._holders.items() if holder == number)
        return next(ranks, "S" if number in self.members else None)

    def finish_editing(self) -> None:
        self._before_editing = None

    def refusal(self, number: int) -> str | None:
        if self._method == "fixed" and self.rank(number) == "P1":
            return "P1 is fixed"
        if number not in self.members and len(self.members) == MOST_SCANNED:
            return f"the scan list has its {MOST_SCANNED} channels"
        return None

    def step(self, number: int) -> str | None:
        """One press: S, then P2, then P1, then off the list."""
        after = {None: "S", "S": "P2", "P2": "P1" if self._method == "front" else None, "P1": None}
        rank = after[self.rank(number)]
        if self._before_editing is None or not self._settings.passing_keeps_priority:
            self._before_editing = self._holders
        self._holders = {
            name: None if held == number else held for name, held in self._before_editing.items()
        }
        if rank is None:
            self.members.remove(number)
        elif rank == "S":
            self.members.add(number)
        else:
            self._holders[rank] = number
        return rank
