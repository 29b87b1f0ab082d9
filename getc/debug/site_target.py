"""A whole site as the debugger's target. It runs only forwards."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

from getc.board.events import EVENT_KINDS, describe_event
from getc.common.errors import InvalidValue
from getc.common.files import StrPath, display_name
from getc.common.units import MAX_CYCLES
from getc.debug.target import Runnable, Target
from getc.mcs51.events import Event, StopReason
from getc.scenario.actions import board_reader
from getc.site.events import describe_site_event
from getc.site.loading import load
from getc.site.site import Site
from getc.site.text import NewsFilter


def _refuse_going_back() -> NoReturn:
    raise InvalidValue("a site keeps no history to go back through; 'save' and 'load' return to a moment")


class SiteTarget(Target):
    has_history = False

    def __init__(self, site: Site, board: int = 1) -> None:
        self._take_up(site)
        self.select(board)

    def _take_up(self, site: Site) -> None:
        self.site = site
        Runnable.__init__(self, list(site.boards.values()))

    @property
    def number(self) -> int:
        """Of the selected board."""
        return list(self.site.boards)[self.selected]

    @property
    def title(self) -> str:
        return f"board {self.number}"

    def select(self, number: object) -> None:
        self.selected = list(self.site.boards).index(board_reader(self.site._scenario)(number))

    def run(self, limit: int | None, done: Callable[[], object] | None = None) -> StopReason:
        reason = self.machine._rig.run(MAX_CYCLES // 2 if limit is None else limit, done=done).reason
        if reason != "cycles" and (stop := self.site._stop) and stop[1]:
            self.select(stop[1])
        return reason

    @contextmanager
    def hearing_events(self, take: Callable[[Event], None]) -> Iterator[None]:
        """All of the selected board's, and what else is news at the site."""
        selected, is_news = self.number, NewsFilter()

        def take_news(event: Event) -> None:
            if event.details.get("board") != selected and is_news(event):
                take(event)

        def take_own(event: Event) -> None:
            take(Event(event.cycle, event.kind, {"board": selected, **event.details}))

        with self.machine.on_event(None, take_own), self.site.on_event(None, take_news):
            yield

    def describe(self, event: Event) -> str:
        is_plain = event.kind in EVENT_KINDS and "board" not in event.details
        return describe_event(event) if is_plain else describe_site_event(event)

    @property
    def start(self) -> int:
        _refuse_going_back()

    @property
    def history_bytes(self) -> tuple[int, int]:
        _refuse_going_back()

    def go_to(self, cycle: int) -> None:
        _refuse_going_back()

    def replay(self, since: int) -> Runnable:
        _refuse_going_back()

    def save(self, path: StrPath) -> None:
        self.site.save(path)

    def load(self, path: StrPath) -> None:
        new, number = load(path), self.number
        if not isinstance(new, Site):
            raise InvalidValue(f"{display_name(path)} holds one machine, and this is a whole site")
        try:
            self.site.restore(new.snapshot())  # the old one has the hooks, and knows where its sources are
        except InvalidValue:
            self._take_up(new)
            self.select(number if number in new.boards else 1)

    def close(self) -> None:
        pass
