"""`getc timing`: measure a ROM's signals against the manual's timings. Also `getc run --plot`."""

import json
import os
import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from getc.board.stub import STUB_IMAGE
from getc.cli import options
from getc.common.errors import InvalidValue
from getc.common.files import display_name, refuse_overwriting, same_file
from getc.common.text import quoted

if TYPE_CHECKING:
    from getc.board.board import Board
    from getc.board.timing.report import TimingReport
    from getc.board.timing.results import Comparison
    from getc.cli.run_reports import Plan
    from getc.mcs51.machine import Machine


def timing(
    image_path: options.ImageArgument = None,
    frequency: options.FrequencyOption = None,
    channel: options.ChannelOption = None,
    switches: options.SwitchesOption = None,
    jumpers: options.JumperOption = None,
    profile_path: options.ProfileOption = None,
    watchdog: options.WatchdogOption = None,
    duration: Annotated[
        str, typer.Option("--for", metavar="TIME", help="Emulated time. The watchdog needs more than 2s.")
    ] = "2.5s",
    tolerances: Annotated[
        list[str] | None,
        typer.Option("--tolerance", metavar="NAME=PERCENT", help="Such as clock_high=5. Can be repeated."),
    ] = None,
    required: Annotated[
        list[str] | None,
        typer.Option(
            "--require",
            metavar="NAME",
            help="Fail if frame_period, sync_period or sync_pulse is absent. Can be repeated.",
        ),
    ] = None,
    save_path: Annotated[
        str | None, typer.Option("--save-baseline", metavar="FILE", help="Save the figures for --baseline.")
    ] = None,
    baseline_path: Annotated[
        str | None, typer.Option("--baseline", metavar="FILE", help="Compare with saved figures.")
    ] = None,
    drift: Annotated[
        str | None,
        typer.Option("--drift", metavar="PERCENT", help="How far from the baseline is too far. Default: 2."),
    ] = None,
    capture_path: Annotated[
        str | None,
        typer.Option("--capture", metavar="FILE", help="Check a logic analyser's .sr, VCD or CSV file."),
    ] = None,
    signals: Annotated[
        list[str] | None,
        typer.Option(
            "--signal", metavar="NAME=CHANNEL", help="In the capture, such as clk=D1. Can be repeated."
        ),
    ] = None,
    side: Annotated[
        str | None, typer.Option("--side", metavar="latch|j6", help="Where the probes were. Default: detect.")
    ] = None,
    sample_rate: Annotated[
        str | None,
        typer.Option("--sample-rate", metavar="RATE", help="Such as 1MHz, if the capture does not say."),
    ] = None,
    engine: options.EngineOption = "native",
    cpu: options.CpuOption = "8031",
    as_json: options.JsonOption = False,
    image_format: options.FormatOption = None,
    half: options.HalfOption = None,
) -> None:
    """Measure a ROM's signals against the manual's timings.

    The exit status is 1 if a timing is violated, was never seen, or has drifted from the baseline, or if a
    capture is inconclusive or loads other words than the ROM does.
    """
    from getc.board.timing import baseline
    from getc.board.timing.limits import parse_percent
    from getc.board.timing.measuring import Measurement
    from getc.cli.building import build_machine, jumper_changes, refuse_options
    from getc.cli.running import Runner

    if capture_path is None:
        refuse_options(
            {"--signal": signals or None, "--side": side, "--sample-rate": sample_rate}, "needs --capture"
        )
    else:
        refuse_options(
            {"--baseline": baseline_path, "--save-baseline": save_path}, "does not go with --capture"
        )
    if drift is not None and baseline_path is None:
        raise InvalidValue("--drift needs --baseline")
    drift_percent = baseline.DEFAULT_DRIFT_PERCENT if drift is None else parse_percent("--drift", drift)
    if save_path is not None:
        refuse_overwriting(
            "--save-baseline", save_path, {"image": image_path or STUB_IMAGE, "profile": profile_path}
        )
        if same_file(save_path, "/dev/stdout") and not same_file(save_path, os.devnull):
            raise InvalidValue("--save-baseline cannot share standard output with the report")
    earlier = None if baseline_path is None else baseline.read_baseline(baseline_path)
    board = build_machine(
        image_path,
        frequency=frequency,
        channel=channel,
        switches=switches,
        jumpers=jumpers,
        profile_path=profile_path,
        watchdog=watchdog,
        cpu=cpu,
        engine=engine,
        image_format=image_format,
        half=half,
    )
    if capture_path is not None:
        from getc.board.capture.checking import check_capture

        found = check_capture(
            capture_path,
            image_path,
            signals=_signal_channels(signals or ()),
            side=side,
            sample_rate=sample_rate,
            tolerances=_tolerance_changes(tolerances or ()),
            require=required or (),
            duration=duration,
            frequency=frequency,
            channel=channel,
            switches=switches,
            jumpers=jumper_changes(jumpers or ()),
            profile=cast("Board", board).profile,
            cpu=cpu,
            engine=engine,
            format=image_format,
            half=half,
        )
        title = f"Capture {display_name(capture_path)}, against {_rom_name(image_path)}"
        print(json.dumps(found.as_dict(), indent=2) if as_json else f"{title}\n{found}")
        raise typer.Exit(0 if found.passed else 1)

    measurement = Measurement(cast("Board", board), _tolerance_changes(tolerances or ()), required or ())
    runner = Runner(board)
    with runner.handling_signals(), measurement.listening():
        outcome = runner.run(board.clock.cycles(duration))
    if outcome.stop == "interrupted":
        raise KeyboardInterrupt

    report = measurement.report(outcome.stop)
    figures = baseline.figures_of(report.checks)
    comparison = None if earlier is None else baseline.compare(earlier, figures, drift_percent)
    passed = report.passed and (comparison is None or comparison.passed)
    if save_path is not None:
        _save(report, save_path, passed=passed)
    if as_json:
        more = {"passed": passed, "baseline": comparison and comparison.as_dict()}
        print(json.dumps(report.as_dict() | more, indent=2))
    else:
        _print_text(image_path, report, comparison)
    raise typer.Exit(0 if passed else 1)


def plotting_if_wanted(machine: "Machine", path: str | None, plan: "Plan") -> AbstractContextManager[None]:
    if path is None:
        return nullcontext()
    from getc.board.plot import plotting

    others = {"image": plan.image_path or STUB_IMAGE, "profile": plan.profile_path, "VCD": plan.vcd_path}
    refuse_overwriting("--plot", path, others)
    rom = display_name(plan.image_path.name) if plan.image_path else "our stub ROM"
    return plotting(machine, path, f"{f'Bare {machine.cpu}' if plan.bare else 'GETC'} with {rom}")


def _tolerance_changes(settings: Sequence[str]) -> dict[str, str]:
    from getc.board.timing.limits import check_name

    changes = {}
    for setting in settings:
        name, equals, percent = setting.partition("=")
        if not equals:
            raise InvalidValue(f"--tolerance {quoted(setting)} needs NAME=PERCENT, as in clock_high=5")
        changes[check_name(name)] = percent
    return changes


def _signal_channels(settings: Sequence[str]) -> dict[str, str | None]:
    channels: dict[str, str | None] = {}
    for setting in settings:
        name, equals, channel = setting.partition("=")
        if not equals:
            raise InvalidValue(f"--signal {quoted(setting)} needs NAME=CHANNEL, as in clk=D1")
        if name in channels:
            raise InvalidValue(f"--signal gives {quoted(name)} twice")
        channels[name] = channel or None
    return channels


def _rom_name(image_path: Path | None) -> str:
    return display_name(image_path) if image_path else "our stub ROM, which is not GE's firmware"


def _save(report: "TimingReport", path: str, *, passed: bool) -> None:
    if passed or not (os.path.isfile(path) and os.path.getsize(path)):
        report.save_baseline(path)
    elif sys.stderr is not None:
        print(f"getc: warning: a check failed, so {display_name(path)} is left as it was", file=sys.stderr)


def _print_text(image_path: Path | None, report: "TimingReport", comparison: "Comparison | None") -> None:
    from getc.board.timing.text import comparison_lines

    print(f"GETC with {_rom_name(image_path)}", "", report, sep="\n")
    if comparison:
        print("", *comparison_lines(comparison), sep="\n")
