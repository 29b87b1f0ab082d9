"""The work of `getc radio run`."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from getc.board.plot import plot_format
from getc.cli.json_output import run_json
from getc.cli.run_reports import is_standard_output, tell
from getc.cli.timeline import Timeline
from getc.common.errors import InvalidValue
from getc.common.files import StrPath, atomic_write, display_name, same_file
from getc.common.text import printable
from getc.common.toml_table import at_place
from getc.radios.simulation.families import DEFAULT_MODEL
from getc.radios.simulation.results import RadioRun
from getc.radios.simulation.running import SCENARIO_VERSION, prepare, story
from getc.radios.simulation.times import read_length, show_time

_FIRST_LINES = 100


class RadioPlan(NamedTuple):
    scenario_path: Path | None
    model: str | None
    duration: str | None
    seed: int | None
    as_json: bool
    plot_path: str | None
    wav_path: str | None
    track: str | None

    @property
    def outputs(self) -> dict[str, str]:
        paths = {"--plot": self.plot_path, "--wav": self.wav_path}
        return {flag: path for flag, path in paths.items() if path is not None}


def run_and_report(plan: RadioPlan) -> None:
    if plan.model is not None and plan.scenario_path is not None:
        raise InvalidValue("--model picks a built-in story; a scenario names its own model")
    if plan.track is not None and plan.wav_path is None:
        raise InvalidValue("--listen says what to record, so it needs --wav FILE")
    with at_place("--for"):
        duration = None if plan.duration is None else read_length(plan.duration)
    scenario = plan.scenario_path or story(DEFAULT_MODEL if plan.model is None else plan.model)
    run = prepare(scenario, plan.seed)
    _check_outputs(plan, [scenario, *run._stage.inputs])
    _play_and_write(run, plan, duration)
    if plan.as_json:
        _print_json(run)
    elif any(map(is_standard_output, plan.outputs.values())):
        tell(*_lines(run, plan))
    else:
        print(*_lines(run, plan), sep="\n")


def _check_outputs(plan: RadioPlan, inputs: list[StrPath]) -> None:
    others = [(path, "a file that the run reads") for path in inputs]
    for flag, path in plan.outputs.items():
        if plan.as_json and is_standard_output(path):
            raise InvalidValue(f"{flag} and --json cannot both write to standard output")
        for other, what in others:
            if same_file(path, other):
                raise InvalidValue(f"{flag} {display_name(path)} would overwrite {what}")
        if not same_file(path, os.devnull):
            others.append((path, f"the file of {flag}"))


def _play_and_write(run: RadioRun, plan: RadioPlan, duration: int | None) -> None:
    # The plot takes its place last, so that a failure of either output leaves both files as they were.
    with ExitStack() as outputs:
        if plan.plot_path is not None:
            file_format = plot_format(plan.plot_path)
            plot = outputs.enter_context(atomic_write(plan.plot_path, "wb"))
        run._play(duration)
        if plan.plot_path is not None:
            plot.write(run._picture(file_format))
        if plan.wav_path is not None:
            run.write_wav(plan.wav_path, plan.track)


def _print_json(run: RadioRun) -> None:
    with run_json() as json:
        for event in run.events:
            json.add_event(event)
        members = {"version": SCENARIO_VERSION, "model": run.model, "seconds": run.seconds}
        json.print(members | {"summary": run.summary()}, with_serial=False)


def _lines(run: RadioRun, plan: RadioPlan) -> Iterator[str]:
    if plan.scenario_path is None:
        yield f"No scenario given, so this is the built-in story. `getc radio story {run.model}` prints it."
    yield from map(printable, run._radios.heading())
    yield "This is a behavioural model made from the manuals, not the radios' firmware."
    yield ""
    timeline = Timeline(show_time, _FIRST_LINES)
    for event in run.events:
        if event.text:
            timeline.add(event.microseconds, printable(f"{event.source}: {event.text}"))
    yield from timeline.finish()
    yield ""
    if timeline.is_shortened:
        yield from ("The timeline is shortened; --json has every event.", "")
    yield from map(printable, run._radios.summary_lines())
    if plan.wav_path is not None:
        yield f"{display_name(plan.wav_path)} has the tones of {printable(run._track(plan.track))}."
