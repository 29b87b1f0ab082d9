"""--getc-cov and --getc-lcov: the coverage of each ROM over a whole run, gathered from xdist's workers."""

import pickle
from typing import Any

import pytest

from getc.common.errors import Error, InvalidValue
from getc.common.files import atomic_write, display_name, same_file
from getc.mcs51.coverage import Coverage
from getc.mcs51.machine import Machine


def _combined(smallest_first: list[Coverage]) -> Coverage:
    symbols = max((each._symbols for each in smallest_first), key=lambda symbols: len(symbols.lines))
    whole, marks = Coverage(smallest_first[-1]._image, symbols), 0
    for each in smallest_first:
        size = len(each._image.data)
        for mirror in range(0, len(each._marks), size):
            marks |= int.from_bytes(each._marks[mirror : mirror + size], "little")
    whole._marks[:] = marks.to_bytes(len(whole._marks), "little")
    return whole


def _titles(coverages: list[Coverage]) -> list[str]:
    """The files' names, or as much more as tells them apart."""
    paths = [each._image.name for each in coverages]
    for titles in ([path.rpartition("/")[2] for path in paths], paths):
        if len(set(titles)) == len(titles):
            return titles
    return [f"{path} (ROM {number})" for number, path in enumerate(paths, 1)]


class CoverageReport:
    def __init__(self, config: pytest.Config) -> None:
        self._config = config
        self._by_rom: dict[bytes, Coverage] = {}
        self._ending = ""

    def follow(self, machine: Machine) -> None:
        """Machines with one ROM mark one table, so none has to be kept until the end."""
        image = machine._image
        if image.data not in self._by_rom:
            self._by_rom[image.data] = Coverage(image, machine.symbols)
        self._by_rom[image.data]._follow(machine)

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        # A worker that crashed has no output.
        for packed in getattr(node, "workeroutput", {}).get("getc_coverage", ()):
            coverage = pickle.loads(packed)
            self._by_rom.setdefault(coverage._image.data, coverage).merge(coverage)

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if (output := getattr(self._config, "workeroutput", None)) is not None:
            output["getc_coverage"] = [pickle.dumps(coverage) for coverage in self._by_rom.values()]
        elif (path := self._config.getoption("getc_lcov")) and self._by_rom:
            try:
                self._write_lcov(path)
                self._ending = f"Wrote {display_name(path)}"
            except Error as error:
                self._ending = f"getc: {error}"
                session.exitstatus = session.exitstatus or pytest.ExitCode.USAGE_ERROR

    def _write_lcov(self, name: str) -> None:
        path, coverages = self._config.invocation_params.dir / name, self._in_order()
        if any(each._image.path and same_file(path, each._image.path) for each in coverages):
            raise InvalidValue(f"--getc-lcov {display_name(name)} would overwrite the image")
        # If no ROM has C lines, asking one of them gives the error.
        text = "".join(
            each.lcov() for each in [each for each in coverages if each._symbols.lines] or coverages
        )
        with atomic_write(path) as file:
            file.write(text)

    def _in_order(self) -> list[Coverage]:
        """A board and a bare machine pad one ROM to different sizes, and it is still one ROM."""
        by_contents: dict[bytes, list[Coverage]] = {}
        for data in sorted(self._by_rom, key=len):
            by_contents.setdefault(data.rstrip(b"\xff"), []).append(self._by_rom[data])
        return sorted(
            map(_combined, by_contents.values()),
            key=lambda coverage: (coverage._image.name, coverage._image.data),
        )

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        coverages = self._in_order()
        for title, coverage in zip(_titles(coverages), coverages, strict=True):
            terminalreporter.section(f"firmware coverage: {title}")
            terminalreporter.write_line(coverage.table())
        if not self._by_rom:
            terminalreporter.write_line(
                "getc: there is no coverage, since no test used a board or machine fixture"
            )
        elif self._ending:
            terminalreporter.write_line(self._ending)
