"""`getc run`: switch on a board or a bare 8051, and tell what happened."""

from typing import Annotated

import typer

from getc.cli import audio, options
from getc.cli.timing import plotting_if_wanted
from getc.common.errors import InvalidValue
from getc.common.units import MAX_CYCLES


def run(
    image_path: options.ImageArgument = None,
    frequency: options.FrequencyOption = None,
    channel: options.ChannelOption = None,
    switches: options.SwitchesOption = None,
    jumpers: options.JumperOption = None,
    profile_path: options.ProfileOption = None,
    watchdog: options.WatchdogOption = None,
    duration: Annotated[
        str | None,
        typer.Option(
            "--for",
            metavar="TIME",
            help="Emulated time, such as 2s or '5000 cycles'. Default: 100ms, or no end with --pty or --tcp.",
        ),
    ] = None,
    until: Annotated[
        str | None,
        typer.Option("--until", metavar="ADDR|SYMBOL", help="Stop sooner, before the instruction here."),
    ] = None,
    engine: options.EngineOption = "native",
    cpu: options.CpuOption = "8031",
    bare: options.BareOption = False,
    baud: options.BaudOption = None,
    crystal: options.CrystalOption = None,
    pty: Annotated[bool, typer.Option("--pty", help="Serve the serial port as a pseudo-terminal.")] = False,
    tcp: Annotated[
        str | None,
        typer.Option("--tcp", metavar="[HOST:]PORT", help="Serve it on TCP: loopback unless HOST says."),
    ] = None,
    link: Annotated[
        str | None,
        typer.Option("--link", metavar="LINK", help="Serve serial (the CPU's pins), master, backup or bsl."),
    ] = None,
    realtime: Annotated[bool, typer.Option("--realtime", help="Keep a served port to real time.")] = False,
    as_json: options.JsonOption = False,
    vcd_path: Annotated[
        str | None, typer.Option("--vcd", metavar="FILE", help="Write waveforms for PulseView or GTKWave.")
    ] = None,
    plot_path: Annotated[
        str | None, typer.Option("--plot", metavar="FILE", help="Draw a timing diagram, as .png or .svg.")
    ] = None,
    modulation: audio.ModulationOption = None,
    cg_hi: audio.CgHiOption = None,
    receive: audio.ReceiveOption = None,
    receive_at: audio.ReceiveAtOption = None,
    receive_rate: audio.ReceiveRateOption = None,
    coverage: Annotated[
        bool, typer.Option("--coverage", help="Show which lines, branches and instructions ran.")
    ] = False,
    lcov_path: Annotated[
        str | None, typer.Option("--lcov", metavar="FILE", help="Write the coverage for lcov and genhtml.")
    ] = None,
    cycle_profile: Annotated[
        bool,
        typer.Option("--cycle-profile", help="Show cycles by function, stack depth and interrupt delays."),
    ] = False,
    assumptions: Annotated[
        bool,
        typer.Option("--assumptions", help="List our guesses about the hardware that the ROM relied on."),
    ] = False,
    image_format: options.FormatOption = None,
    half: options.HalfOption = None,
) -> None:
    """Switch on the GETC, run it, and show what happened.

    With --bare, the serial port is on standard input and output, at the rate that the program sets.
    """
    from getc.cli.building import build_machine
    from getc.cli.run_measuring import measuring
    from getc.cli.run_reports import Plan, run_and_report

    is_live = pty or tcp is not None
    if pty and tcp is not None:
        raise InvalidValue("give --pty or --tcp, not both")
    if not is_live and (realtime or link is not None):
        raise InvalidValue(f"{'--realtime' if realtime else '--link'} needs --pty or --tcp")
    if duration is None:
        duration = f"{MAX_CYCLES - 1} cycles" if is_live else "100ms"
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
    plan = Plan(
        image_path=image_path,
        profile_path=profile_path,
        cycles=machine.clock.cycles(duration),
        until_pc=None if until is None else machine.address_of(until),
        bare=bare,
        follow_baud=baud is None,
        as_json=as_json,
        vcd_path=vcd_path,
        show_assumptions=assumptions,
    )
    audio_plan = audio.AudioPlan.of_one_board(modulation, cg_hi, receive, receive_at, receive_rate)
    other_outputs = {"--vcd": vcd_path, "--plot": plot_path, "--lcov": lcov_path}
    with (
        audio.using_audio_alone(audio_plan, machine, plan, other_outputs),
        plotting_if_wanted(machine, plot_path, plan),
        measuring(
            machine, plan, show_coverage=coverage, lcov_path=lcov_path, show_profile=cycle_profile
        ) as plan,
    ):
        if is_live:
            from getc.cli.run_live import Wanted, run_live

            status = run_live(machine, plan, Wanted(tcp, "serial" if link is None else link, realtime))
        else:
            status = run_and_report(machine, plan)
    raise typer.Exit(status)
