"""The work of `getc run`: what listens to the machine, and where its findings go."""

import os
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, cast

from getc.board.stub import STUB_IMAGE
from getc.cli import run_text
from getc.cli.run_findings import findings_as_json, findings_as_text
from getc.cli.running import Outcome, Runner
from getc.cli.timeline import Timeline
from getc.common.errors import InvalidValue
from getc.common.files import display_name, refuse_overwriting, same_file
from getc.mcs51.events import Event
from getc.mcs51.machine import Machine

if TYPE_CHECKING:
    from getc.board.board import Board
    from getc.cli.json_output import RunJson

STATUS_OF_STOP = {"illegal_opcode": 1, "interrupted": 130}
# Reset clears the latches, which asserts RTS, so CTS comes too.
_EVENTS_OF_ANY_ROM = {"reset", "reset_release", "watchdog_reset", "watchdog_warning", "cts"}


class Plan(NamedTuple):
    image_path: Path | None
    profile_path: Path | None
    cycles: int
    until_pc: int | None
    bare: bool
    follow_baud: bool
    as_json: bool
    vcd_path: str | None
    show_assumptions: bool = False
    more_json: Callable[[], dict[str, object]] = dict


BareRun = Callable[[Machine, Runner, Plan, "RunJson | None"], Outcome]


def run_and_report(machine: Machine, plan: Plan) -> int:
    """Return the exit status."""
    check_plan(plan)
    return exit_status(machine, report_run(machine, Runner(machine), plan, _run_on_console))


def report_run(
    machine: Machine, runner: Runner, plan: Plan, run_bare: BareRun, *, greeting: str = ""
) -> Outcome:
    """`greeting` is told once Ctrl-C would end the run in good order."""
    with runner.handling_signals(), _json_if_wanted(plan) as json:
        if greeting:
            tell(greeting)
        if plan.bare:
            outcome = run_bare(machine, runner, plan, json)
        elif json:
            outcome = _run_board_for_json(cast("Board", machine), runner, plan, json)
        else:
            outcome = _run_board_for_text(cast("Board", machine), runner, plan)
        sys.stdout.flush()
    return outcome


def exit_status(machine: Machine, outcome: Outcome) -> int:
    if outcome.stop == "illegal_opcode":
        tell(f"getc: illegal opcode A5 at {run_text.place(machine, machine.pc)}")
    return STATUS_OF_STOP.get(outcome.stop, 0)


def check_plan(plan: Plan) -> None:
    if plan.bare and plan.show_assumptions:
        raise InvalidValue("--assumptions is for the GETC, and does not go with --bare")
    if plan.vcd_path is None:
        return
    inputs = {"image": plan.image_path or STUB_IMAGE, "profile": plan.profile_path}
    refuse_overwriting("--vcd", plan.vcd_path, inputs)
    if (plan.bare or plan.as_json) and is_standard_output(plan.vcd_path):
        other = "--json" if plan.as_json else "--bare"
        raise InvalidValue(f"--vcd and {other} cannot both write to standard output")


def is_standard_output(path: str | None) -> bool:
    if path is None or same_file(path, os.devnull):
        return False
    try:
        return os.path.samestat(os.stat(path), os.fstat(sys.stdout.fileno()))
    except (OSError, ValueError):
        return False


def _json_if_wanted(plan: Plan) -> "AbstractContextManager[RunJson | None]":
    if not plan.as_json:
        return nullcontext()
    from getc.cli.json_output import run_json

    return run_json()


def _tracing(machine: Machine, plan: Plan) -> AbstractContextManager[None]:
    return nullcontext() if plan.vcd_path is None else machine.trace(plan.vcd_path)


def _ending_members(machine: Machine, plan: Plan, outcome: Outcome) -> dict[str, object]:
    return {"cycles": machine.cycles, "stop": outcome.stop, "pc": machine.pc} | plan.more_json()


def tell(*lines: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            print(*lines, sep="\n", file=sys.stderr)


# ---- the board


def _run_board(board: "Board", runner: Runner, plan: Plan, take: Callable[[Event], None]) -> Outcome:
    for event in board.events:
        take(event)
    with _tracing(board, plan), board.on_event(None, take):
        return runner.run(plan.cycles, plan.until_pc)


def _run_board_for_json(board: "Board", runner: Runner, plan: Plan, json: "RunJson") -> Outcome:
    outcome = _run_board(board, runner, plan, json.add_event)
    modems = {
        name: {"bits_sent": modem.bits_sent, "early_bits": modem.early_bits}
        for name, modem in (("rf", board.rf), ("line", board.line))
    }
    json.print(
        _ending_members(board, plan, outcome)
        | {"leds": board.leds, "modems": modems}
        | findings_as_json(board),
        with_serial=False,
    )
    return outcome


def _run_board_for_text(board: "Board", runner: Runner, plan: Plan) -> Outcome:
    from getc.board.events import describe_event

    timeline, kinds = Timeline(board.clock.format), set()

    def take(event: Event) -> None:
        kinds.add(event.kind)
        timeline.add(event.cycle, describe_event(event))

    vcd_has_stdout = is_standard_output(plan.vcd_path)
    outcome = _run_board(board, runner, plan, take)
    findings = list(findings_as_text(board, with_assumptions=plan.show_assumptions))
    rom = display_name(plan.image_path) if plan.image_path else "our stub ROM, which is not GE's firmware"
    lines = [f"GETC with {rom}", "", *timeline.finish(), ""]
    if timeline.is_shortened:
        lines.append("The timeline is shortened; --json has every event.")
    if kinds <= _EVENTS_OF_ANY_ROM and not board.serial.unread and outcome.stop == "cycles":
        lines.append(f"The ROM did nothing visible. PC ended at {run_text.place(board, board.pc)}.")
    else:
        lines += run_text.board_state(board)
    lines += run_text.ending(board, outcome, plan.until_pc)
    lines += findings
    if vcd_has_stdout:
        tell(*lines)
    else:
        print(*lines, sep="\n")
    return outcome


# ---- the bare machine


def run_without_console(machine: Machine, runner: Runner, plan: Plan, json: "RunJson | None") -> Outcome:
    """For when something else has the serial port."""
    with _tracing(machine, plan):
        outcome = runner.run(plan.cycles, plan.until_pc)
    if json:
        members = _ending_members(machine, plan, outcome)
        json.print(members | {"baud": round(machine.serial.baud)}, with_serial=False)
    else:
        tell(*run_text.ending(machine, outcome, plan.until_pc))
    return outcome


def _run_on_console(machine: Machine, runner: Runner, plan: Plan, json: "RunJson | None") -> Outcome:
    from getc.cli.console import Console
    from getc.cli.streams import Input, Output

    source, output = Input(use_keyboard=not json), Output()
    with ExitStack() as cleanup:
        cleanup.enter_context(_tracing(machine, plan))
        if source.is_keyboard:
            cleanup.enter_context(source.key_by_key())
            if plan.cycles > machine.clock.cycles_per_second:
                tell("Keys go to the program; Ctrl-C ends it. For full speed, add < /dev/null.")
        console = Console(
            machine, source, json.add_serial if json else output.write, follow_baud=plan.follow_baud
        )
        screen_is_free = json is not None or not (output.is_terminal or source.is_keyboard)
        outcome = runner.run(
            plan.cycles, plan.until_pc, before_step=console.attend, show_progress=screen_is_free
        )
        console.finish()
    output.finish()

    serial = machine.serial
    if console.other_baud:
        tell(f"getc: warning: the program uses {console.other_baud:,.0f} baud, not {serial.baud:,.0f}")
    elif serial.framing_errors:
        garbled = run_text.counted(serial.framing_errors, "byte")
        tell(f"getc: warning: {garbled} had no stop bit at {serial.baud:,.0f} baud; --baud sets another rate")
    if json:
        json.print(_ending_members(machine, plan, outcome) | {"baud": round(serial.baud)}, with_serial=True)
        return outcome
    if console.bytes_heard:
        tell(f"TXD sent {run_text.counted(console.bytes_heard, 'byte')} at {serial.baud:,.0f} baud.")
    elif outcome.stop == "cycles":
        tell(f"TXD sent nothing. PC ended at {run_text.place(machine, machine.pc)}.")
    tell(*run_text.ending(machine, outcome, plan.until_pc))
    return outcome
