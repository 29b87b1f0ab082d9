"""Makes one test's boards, machines and sites, and remembers enough of them to explain a failure."""

import re
import threading
from collections import deque
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import pytest
from msgspec.structs import replace

from getc.board.board import Board
from getc.common.errors import InvalidValue
from getc.common.images import ImageSource
from getc.mcs51.history import History
from getc.mcs51.machine import Machine
from getc.scenario.reading import ScenarioSource, blaming, read_scenario
from getc.site.building import setups_of
from getc.site.site import Site
from getc.testing.settings import settings_for

if TYPE_CHECKING:
    from getc.testing.coverage_report import CoverageReport

Kind = TypeVar("Kind", bound=Machine)

# A sweep makes thousands, and it is the last that failed.
_MOST_KEPT = 4
_HISTORY_BYTES = 16 * 2**20


class _Kept(NamedTuple):
    title: str
    machine: Machine | Site
    history: History | None
    ram_seed: int | None


def _as_text(setting: Any) -> Any:
    """A scenario is saved with its site, so it holds paths as text."""
    return str(setting) if isinstance(setting, Path) else setting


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

    def make_site(self, scenario: ScenarioSource | None = None, **options: Any) -> Site:
        settings = settings_for(
            Site, self._item, options if scenario is None else options | {"scenario": scenario}
        )
        source, image, profile = (settings.pop(name, None) for name in ("scenario", "image", "profile"))
        described = read_scenario({} if source is None else source, settings)
        # A board that the scenario gives an image or profile keeps it.
        boards = tuple(
            replace(setup, image=setup.image or _as_text(image), profile=setup.profile or _as_text(profile))
            for setup in setups_of(described).values()
        )
        with blaming(source):
            site = Site(described if image is None and profile is None else replace(described, boards=boards))
        self._keep(site, list(site.boards.values()))
        return site

    def _make(self, kind: type[Kind], image: ImageSource | None, options: dict[str, Any]) -> Kind:
        settings = settings_for(kind, self._item, options if image is None else options | {"image": image})
        if kind is Machine and settings.get("image") is None:
            raise InvalidValue(
                "a bare machine needs an image: give --getc-image, getc_image or a getc marker"
            )
        wants_history = settings.pop("history", True)
        machine = kind(**settings)
        history = History(machine, _HISTORY_BYTES) if wants_history else None
        self._keep(machine, [machine], history, settings.get("ram_seed"))
        return machine

    def _keep(
        self,
        made: Machine | Site,
        cpus: list[Machine],
        history: History | None = None,
        ram_seed: int | None = None,
    ) -> None:
        with self._lock:
            if self._coverage:
                for machine in cpus:
                    self._coverage.follow(machine)
            self._made += 1
            self._kept.append(_Kept(f"{type(made).__name__.lower()} {self._made}", made, history, ram_seed))
            self._forget_all_but(_MOST_KEPT)

    def close(self) -> None:
        self._forget_all_but(0)

    def _forget_all_but(self, count: int) -> None:
        while len(self._kept) > count:
            if history := self._kept.popleft().history:
                history.close()

    def failure_sections(self) -> list[tuple[str, str]]:
        from getc.testing.failure_report import describe_ending, describe_site

        sections = []
        for title, machine, history, ram_seed in self._kept:
            name = re.sub(r"\W+", "_", self._item.name, flags=re.ASCII)[:40]
            try:
                if isinstance(machine, Site):
                    text = "\n".join(describe_site(machine))
                else:
                    vcd_path = self._folders.mktemp(name) / f"{title.replace(' ', '')}.vcd"
                    text = "\n".join(describe_ending(machine, history, ram_seed, vcd_path))
            except Exception as error:  # it would end the session, and hide the test's own failure
                text = f"There is no report: {error!r}"
            sections.append((f"getc {title}", text))
        return sections
