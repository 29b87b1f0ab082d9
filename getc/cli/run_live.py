"""`getc run --pty` and `--tcp`: the serial port is served to another program while the machine runs."""

from collections.abc import Callable
from typing import NamedTuple

from getc.cli import run_text
from getc.cli.console import UartSetting, uart_setting
from getc.cli.run_reports import Plan, check_plan, exit_status, report_run, run_without_console, tell
from getc.cli.running import Outcome, Runner
from getc.mcs51.live.serial_port import LiveSerial
from getc.mcs51.machine import Machine

_SAME_RATE = 0.02
_EDGES_WATCHED = 200


class Wanted(NamedTuple):
    tcp: str | None
    link: str
    realtime: bool


def run_live(machine: Machine, plan: Plan, wanted: Wanted) -> int:
    """Return the exit status."""
    check_plan(plan)
    with LiveSerial(machine, tcp=wanted.tcp, link=wanted.link, realtime=wanted.realtime) as port:
        runner = _ServingRunner(machine, port, follow_baud=plan.bare and plan.follow_baud)
        plan = plan._replace(more_json=_with_counts(plan.more_json, port))
        outcome = report_run(
            machine, runner, plan, run_without_console, greeting=f"Serial port: {port.address}"
        )
    _tell_counts(port)
    return exit_status(machine, outcome)


def _with_counts(more: Callable[[], dict[str, object]], port: LiveSerial) -> Callable[[], dict[str, object]]:
    names = ("address", "bytes_in", "bytes_out", "overrun", "unheard", "uart_lost")
    return lambda: more() | {"live_serial": {name: getattr(port, name) for name in names}}


def _tell_counts(port: LiveSerial) -> None:
    tell(f"The serial port took {run_text.counted(port.bytes_in, 'byte')} and gave {port.bytes_out:,}.")
    for count, warning in (
        (port.overrun, "overrun: dropped {} that the client did not read"),
        (port.unheard, "dropped {} sent while there was no client"),
        (port.uart_lost, "overrun or wrong link: the firmware never read at least {} from its UART"),
        (port._terminal.framing_errors, f"{{}} had no stop bit at {port._terminal.baud:,.0f} baud"),
    ):
        if count:
            tell(f"getc: warning: {warning.format(run_text.counted(count, 'byte'))}")


class _ServingRunner(Runner):
    def __init__(self, machine: Machine, port: LiveSerial, *, follow_baud: bool) -> None:
        super().__init__(machine)
        self._port = port
        self._rate = _RateFollower(machine) if follow_baud else None
        self._has_warned = False

    def run(self, limit: int, until_pc: int | None = None, **_unused: object) -> Outcome:
        outcome = super().run(limit, until_pc, before_step=self._attend, show_progress=False)
        self._port.close()  # so that the report has the final counts
        return outcome

    def _attend(self) -> int:
        if self._rate:
            self._rate.follow()
        if not self._has_warned and (self._port.overrun or self._port.uart_lost):
            self._has_warned = True
            who = "the client" if self._port.overrun else "the firmware"
            tell(f"getc: warning: bytes are being lost, because {who} is not reading them")
        return self._port._attend()


class _RateFollower:
    """Keeps a bare machine's terminal at the rate that the program sets."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._edges_left = _EDGES_WATCHED
        # A program may send within a step of setting its rate. A start bit's edge is still in time.
        self._hook = machine.on_signal("txd", self._at_txd_edge, edge="falling")

    def follow(self) -> None:
        machine = self._machine
        self._take(uart_setting(machine, receiver=False) or uart_setting(machine, receiver=True))

    def _at_txd_edge(self, _edge: object) -> None:
        self.follow()
        self._edges_left -= 1
        if not self._edges_left:
            self._hook.remove()

    def _take(self, setting: UartSetting | None) -> None:
        serial = self._machine.serial
        if setting and setting.data_bits != serial.data_bits:
            serial.data_bits = setting.data_bits
        if (
            setting
            and setting.baud
            and setting.baud >= 1
            and abs(serial.baud / setting.baud - 1) > _SAME_RATE
        ):
            serial.baud = setting.baud
