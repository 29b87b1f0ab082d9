"""What pytest sees: options, fixtures and hooks.

Every project in the environment loads this module, so it imports the emulator only when a test asks.
"""

from collections.abc import Callable, Generator, Iterator
from types import TracebackType
from typing import TYPE_CHECKING, TypeVar

import pytest

from getc.common.errors import Error

if TYPE_CHECKING:
    from getc.board.board import Board
    from getc.mcs51.machine import Machine
    from getc.site.site import Site
    from getc.testing.coverage_report import CoverageReport
    from getc.testing.workshop import Workshop

Made = TypeVar("Made")

INI_SETTINGS = {
    "image": "the firmware under test, in place of the stub ROM",
    "profile": "a TOML file that corrects the board profile",
    "frequency": "the frequency on the DIP switches, in MHz",
    "channel": "the channel number on the DIP switches",
    "switches": "raw DIP switch positions, in place of a frequency and channel",
    "ram_seed": "fill RAM at power-on with random bytes from this seed",
}

_WORKSHOP: "pytest.StashKey[Workshop]" = pytest.StashKey()
_COVERAGE: "pytest.StashKey[CoverageReport]" = pytest.StashKey()


def pytest_addoption(parser: pytest.Parser) -> None:
    option = parser.getgroup("getc", "GETC emulator").addoption
    option("--getc-image", metavar="FILE", help=INI_SETTINGS["image"])
    option("--getc-engine", choices=("native", "python"), help="the CPU core")
    option("--getc-ram-seed", metavar="N", type=int, help=INI_SETTINGS["ram_seed"])
    option("--getc-cov", action="store_true", help="show the firmware's coverage")
    option("--getc-lcov", metavar="FILE", help="show the firmware's coverage, and write it for lcov")
    for name, meaning in INI_SETTINGS.items():
        parser.addini(f"getc_{name}", meaning, default="")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "getc(**options): arguments for the test's boards, machines and sites, such as image"
    )
    if config.getoption("getc_cov") or config.getoption("getc_lcov"):
        from getc.testing import coverage_report

        config.stash[_COVERAGE] = coverage_report.CoverageReport(config)
        config.pluginmanager.register(config.stash[_COVERAGE], "getc-coverage")


@pytest.hookimpl(trylast=True)  # a conftest.py may build the image first
def pytest_sessionstart(session: pytest.Session) -> None:
    if session.config.getoption("getc_image") is not None:
        from getc.testing.settings import check_image_option

        try:
            check_image_option(session.config)
        except Error as error:
            raise pytest.UsageError(f"--getc-image: {error}") from None


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(
    item: pytest.Item, call: pytest.CallInfo[None]
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    is_ours = _WORKSHOP in item.stash and not item.config.getoption("fulltrace")
    if is_ours and call.excinfo and isinstance(error := call.excinfo.value, Error):
        # Our messages stand alone, and the emulator's frames would bury the test's own line.
        shortened = _without_our_frames(error.__traceback__)
        call.excinfo = pytest.ExceptionInfo.from_exception(error.with_traceback(shortened))
    report = yield
    if report.failed and _WORKSHOP in item.stash:
        report.sections += item.stash[_WORKSHOP].failure_sections()
    return report


def _without_our_frames(entry: TracebackType | None) -> TracebackType | None:
    if entry is None:
        return None
    rest = _without_our_frames(entry.tb_next)
    if entry.tb_frame.f_globals.get("__name__", "").startswith("getc."):
        return rest
    return TracebackType(rest, entry.tb_frame, entry.tb_lasti, entry.tb_lineno)


@pytest.fixture
def _getc_workshop(
    request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory
) -> Iterator["Workshop"]:
    from getc.testing.workshop import Workshop

    workshop = Workshop(request.node, tmp_path_factory, request.config.stash.get(_COVERAGE, None))
    request.node.stash[_WORKSHOP] = workshop
    yield workshop
    del request.node.stash[_WORKSHOP]
    workshop.close()


@pytest.fixture
def board(_getc_workshop: "Workshop") -> "Board":
    """A GETC just switched on."""
    return _or_one_line(_getc_workshop.make_board)


@pytest.fixture
def machine(_getc_workshop: "Workshop") -> "Machine":
    """A bare 8051 just switched on."""
    return _or_one_line(_getc_workshop.make_machine)


@pytest.fixture
def site(_getc_workshop: "Workshop") -> "Site":
    """A trunked site just switched on."""
    return _or_one_line(_getc_workshop.make_site)


@pytest.fixture
def make_site(_getc_workshop: "Workshop") -> Callable[..., "Site"]:
    """Makes sites like `site`, with the arguments of getc.Site for what is to differ."""
    return _getc_workshop.make_site


@pytest.fixture
def make_board(_getc_workshop: "Workshop") -> Callable[..., "Board"]:
    """Makes boards like `board`, with the arguments of getc.Board for what is to differ."""
    return _getc_workshop.make_board


@pytest.fixture
def make_machine(_getc_workshop: "Workshop") -> Callable[..., "Machine"]:
    """Makes machines like `machine`, with the arguments of getc.Machine for what is to differ."""
    return _getc_workshop.make_machine


def _or_one_line(make: Callable[[], Made]) -> Made:
    try:
        return make()
    except Error as error:
        message = f"getc: {error}"
    pytest.fail(message, pytrace=False)  # outside the handler, or pytest would show both exceptions
