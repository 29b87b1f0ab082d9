"""`getc debug`: step through a board, a bare 8051 or a whole site."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from getc.cli import options
from getc.common.errors import InvalidValue

if TYPE_CHECKING:
    from getc.debug.target import Target
    from getc.mcs51.machine import Machine
    from getc.site.site import Site

_BAD_INPUT = 2
_SAVED_SUFFIX = ".getc"
_SAME_RATE = 0.02


def debug(
    image_path: options.ImageArgument = None,
    commands: Annotated[
        list[str] | None,
        typer.Option("-c", "--command", metavar="COMMAND", help="Run this first. Can be repeated."),
    ] = None,
    tui: Annotated[bool, typer.Option("--tui", help="Use the whole screen.")] = False,
    is_site: Annotated[
        bool, typer.Option("--site", help="Debug a whole site. IMAGE is then its scenario, if there is one.")
    ] = False,
    board_number: Annotated[
        int | None,
        typer.Option("--board", metavar="N", help="With --site: the board to start in. Default: 1."),
    ] = None,
    frequency: options.FrequencyOption = None,
    channel: options.ChannelOption = None,
    switches: options.SwitchesOption = None,
    jumpers: options.JumperOption = None,
    profile_path: options.ProfileOption = None,
    watchdog: options.WatchdogOption = None,
    symbols_path: Annotated[
        Path | None,
        typer.Option(
            "--symbols",
            metavar="FILE",
            readable=False,
            help="An SDCC .cdb or .map, or lines of 'address name'. Default: those beside IMAGE.",
        ),
    ] = None,
    engine: options.EngineOption = "native",
    cpu: options.CpuOption = "8031",
    bare: options.BareOption = False,
    baud: options.BaudOption = None,
    crystal: options.CrystalOption = None,
    image_format: options.FormatOption = None,
    half: options.HalfOption = None,
) -> None:
    """Step through the firmware, forwards and backwards. Type 'help' at the prompt.

    IMAGE can also be a saved machine or site, named *.getc. Standard input is read after the -c commands.
    """
    from getc.board.board import Board
    from getc.cli.building import build_machine
    from getc.debug.target import AttendedTarget, Target
    from getc.mcs51.machine import Machine
    from getc.mcs51.symbols import Symbols

    settings = (
        frequency,
        channel,
        switches,
        jumpers or None,
        profile_path,
        watchdog,
        crystal,
        image_format,
        half,
        baud,
    )
    has_settings = bare or cpu != "8031" or any(setting is not None for setting in settings)
    machine: Machine | Site
    if image_path is not None and image_path.suffix.lower() == _SAVED_SUFFIX:
        from getc.site.loading import load

        if has_settings:
            raise InvalidValue("a saved machine is already built: only --engine and --symbols can change it")
        machine = load(image_path, engine=engine)
    elif is_site:
        from getc.scenario.reading import STORY
        from getc.site import site

        if has_settings or engine != "native":
            raise InvalidValue("a site is built from its scenario: only --board and --symbols go with --site")
        machine = site.Site(image_path or STORY)
    else:
        machine = build_machine(
            image_path,
            frequency=frequency,
            channel=channel,
            switches=switches,
            jumpers=jumpers,
            profile_path=profile_path,
            watchdog=watchdog,
            bare=bare,
            baud=baud,
            crystal=crystal,
            cpu=cpu,
            engine=engine,
            image_format=image_format,
            half=half,
        )
    if not isinstance(machine, Machine):
        from getc.debug.site_target import SiteTarget

        target: Target = SiteTarget(machine, 1 if board_number is None else board_number)
    elif is_site or board_number is not None:
        raise InvalidValue("that file holds one machine, not a site" if is_site else "--board needs --site")
    elif baud is not None or isinstance(machine, Board):
        target = Target(machine)
    else:
        target = AttendedTarget(machine, _match_uart)
    if symbols_path is not None:
        target.machine.symbols = Symbols.load(symbols_path)
    raise typer.Exit(run_debugger(target, commands or [], tui=tui))


def run_debugger(target: "Target", commands: list[str], *, tui: bool) -> int:
    """Return the exit status."""
    from getc.debug import console
    from getc.debug.interpreter import Interpreter

    interpreter = Interpreter(target)
    if tui:
        if not console.has_keyboard() or not sys.stdout.isatty():
            raise InvalidValue("--tui needs a terminal for both input and output")
        from getc.debug.screen import DebuggerApp

        app = DebuggerApp(interpreter, commands)
        app.run()
        return app.return_code or 0
    if console.has_keyboard() and not commands:
        print("Type help for the commands.", *interpreter.opening(), sep="\n")
    failures = console.run_script(interpreter, commands)
    if not interpreter.session.has_quit:
        if console.has_keyboard():
            console.run_prompt(interpreter)
            return 0
        failures += console.run_script(interpreter, console.piped_lines())
    return _BAD_INPUT if failures else 0


def _match_uart(machine: "Machine") -> None:
    """Set a bare machine's terminal as the program has set its UART."""
    from getc.board.board import Board
    from getc.cli.console import uart_setting

    setting, terminal = uart_setting(machine, receiver=False), machine.serial
    if setting is None or isinstance(machine, Board):  # `load` can bring in a board
        return
    if terminal.data_bits != setting.data_bits:
        terminal.data_bits = setting.data_bits
    if setting.baud and setting.baud >= 1 and abs(terminal.baud / setting.baud - 1) > _SAME_RATE:
        terminal.baud = setting.baud
