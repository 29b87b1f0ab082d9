"""Makes one test's boards and machines, and remembers enough of them to explain a failure."""

import re
import threading
from collections import deque
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import pytest

from getc.board.board import Board
from getc.common.errors import InvalidValue
from getc.common.images import ImageSource
from getc.mcs51.history import History
from getc.mcs51.machine import Machine
from getc.testing.settings import settings_for

if TYPE_CHECKING:
    from getc.testing.coverage_report import CoverageReport

Kind = TypeVar("Kind", bound=Machine)

# A sweep makes thousands, and it is the last that failed.
_MOST_KEPT = 4
_HISTORY_BYTES = 16 * 2**20


class _Kept(NamedTuple):
    title: str
    machine: Machine
    history: History | None
    ram_seed: int | None


class Workshop:
    def __init__(
        self, item: pytest.Item, folders: pytest.TempPathFactory, coverage: "CoverageReport | None"
    ) -> None:
        self._item, self._folders, self._coverage = item, folders, coverage
        self._kept: deque[_Kept] = deque()
        self._made = 0
        self._lock = threading.Lock()

    def make_board(self, image: ImageSource | None = None, **options: Any) -> Board:
        return self._make(Board, image, options)

    def make_machine(self, image: ImageSource | None = None, **options: Any) -> Machine:
        return self._make(Machine, image, options)

    def _make(self, kind: type[Kind], image: ImageSource | None, options: dict[str, Any]) -> Kind:
        settings = settings_for(kind, self._item, options if image is None else options | {"image": image})
        if kind is Machine and settings.get("image") is None:
            raise InvalidValue(
                "a bare machine needs an image: give --getc-image, getc_image or a getc marker"
            )
        wants_history = settings.pop("history", True)
        machine = kind(**settings)
        history = History(machine, _HISTORY_BYTES) if wants_history else None
        with self._lock:
            if self._coverage:
                self._coverage.follow(machine)
            self._made += 1
            title = f"{kind.__name__.lower()} {self._made}"
            self._kept.append(_Kept(title, machine, history, settings.get("ram_seed")))
            self._forget_all_but(_MOST_KEPT)
        return machine

    def close(self) -> None:
        self._forget_all_but(0)

    def _forget_all_but(self, count: int) -> None:
        while len(self._kept) > count:
            if history := self._kept.popleft().history:
                history.close()

    def failure_sections(self) -> list[tuple[str, str]]:
        from getc.testing.failure_report import describe_ending

        sections = []
        for title, machine, history, ram_seed in self._kept:
            name = re.sub(r"\W+", "_", self._item.name, flags=re.ASCII)[:40]
            try:
                vcd_path = self._folders.mktemp(name) / f"{title.replace(' ', '')}.vcd"
                text = "\n".join(describe_ending(machine, history, ram_seed, vcd_path))
            except Exception as error:  # it would end the session, and hide the test's own failure
                text = f"There is no report: {error!r}"
            sections.append((f"getc {title}", text))
        return sections
