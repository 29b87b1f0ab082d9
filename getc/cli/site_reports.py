"""The work of `getc site run`: what listens to the site, and where its findings go."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from getc.board.stub import STUB_IMAGE
from getc.cli import run_text
from getc.cli.audio import AudioPlan, check_audio_files, using_audio
from getc.cli.json_output import run_json
from getc.cli.run_reports import STATUS_OF_STOP, is_standard_output, tell
from getc.cli.running import Outcome, Runner
from getc.cli.timeline import Timeline
from getc.common.errors import InvalidValue
from getc.common.files import StrPath, display_name, refuse_overwriting, same_file
from getc.common.toml_table import at_place
from getc.mcs51.events import Event, Stop
from getc.scenario.actions import read_time
from getc.scenario.model import PlaceCall
from getc.scenario.reading import STORY
from getc.site.events import describe_site_event
from getc.site.modulation import recording_wav
from getc.site.site import Site
from getc.site.text import NewsFilter, summary_lines

_FIRST_LINES = 45


class SitePlan(NamedTuple):
    scenario_path: Path | None
    duration: str | None
    seed: int | None
    as_json: bool
    vcd_path: str | None
    plot_path: str | None
    wav_path: str | None
    audio: AudioPlan

    @property
    def outputs(self) -> dict[str, str]:
        paths = {"--vcd": self.vcd_path, "--plot": self.plot_path, "--wav": self.wav_path}
        return {flag: path for flag, path in paths.items() if path is not None}


class _AsMachine:
    """A site as the runner sees it."""

    def __init__(self, site: Site) -> None:
        self.clock, self._site = site.clock, site
        self.stopped_board: int | None = None

    @property
    def cycles(self) -> int:
        return self._site.cycles

    def run(self, cycles: int, _until_pc: int | None, /) -> Stop:
        reason, cycle, self.stopped_board = self._site.run(cycles)
        return Stop(reason, 0, cycle)

    def stop(self) -> None:
        self._site.stop()


def run_and_report(plan: SitePlan) -> int:
    """Return the exit status."""
    site = Site(plan.scenario_path or STORY, **({} if plan.seed is None else {"seed": plan.seed}))
    with at_place("--for"):
        cycles = site.duration if plan.duration is None else read_time(plan.duration)
    _check_outputs(site, plan)
    machine = _AsMachine(site)
    runner = Runner(machine)

    def play(take: Callable[[Event], None]) -> Outcome:
        with _writing_outputs(site, plan, cycles), site.on_event(None, take):
            outcome = runner.run(cycles)
            if outcome.stop == "cycles":
                site._finish()
        return outcome

    with runner.handling_signals():
        outcome = _report_as_json(site, play) if plan.as_json else _report_as_text(site, play, plan)
        sys.stdout.flush()
    if outcome.stop == "illegal_opcode" and machine.stopped_board:
        board = site.boards[machine.stopped_board]
        tell(f"getc: board {machine.stopped_board}: illegal opcode A5 at {run_text.place(board, board.pc)}")
    return STATUS_OF_STOP.get(outcome.stop, 0)


def _check_outputs(site: Site, plan: SitePlan) -> None:
    others: dict[str, StrPath | None] = {"scenario": plan.scenario_path or STORY, "image": STUB_IMAGE}
    for setup in site._scenario.boards:
        others[f"image of board {setup.channel}"] = setup.image
        others[f"profile of board {setup.channel}"] = setup.profile
    voices = {event.voice for event in site._scenario.events if isinstance(event, PlaceCall)}
    others |= {f"voice {display_name(voice)}": voice for voice in voices if voice}
    check_audio_files(plan.audio, others, plan.outputs)
    for flag, path in plan.outputs.items():
        if plan.as_json and is_standard_output(path):
            raise InvalidValue(f"{flag} and --json cannot both write to standard output")
        refuse_overwriting(flag, path, others)
        if not same_file(path, os.devnull):
            others[f"file of {flag}"] = path


def _writing_outputs(site: Site, plan: SitePlan, cycles: int) -> ExitStack:
    with ExitStack() as outputs:
        outputs.enter_context(using_audio(plan.audio, site.boards, cycles))
        if plan.wav_path is not None:
            outputs.enter_context(recording_wav(site, plan.wav_path, cycles))
        if plan.vcd_path is not None:
            outputs.enter_context(site.trace(plan.vcd_path))
        if plan.plot_path is not None:
            outputs.enter_context(site.plot(plan.plot_path))
        return outputs.pop_all()


_Play = Callable[[Callable[[Event], None]], Outcome]


def _report_as_json(site: Site, play: _Play) -> Outcome:
    with run_json() as json:
        outcome = play(json.add_event)
        members = {"cycles": site.cycles, "stop": outcome.stop, "summary": site.summary()}
        json.print(members | {"calls": (call.as_dict() for call in site.calls)}, with_serial=False)
    return outcome


def _report_as_text(site: Site, play: _Play, plan: SitePlan) -> Outcome:
    timeline, is_news = Timeline(site.clock.format, _FIRST_LINES), NewsFilter()
    timeline.add(0, f"power on: {run_text.counted(len(site.boards), 'board')}")

    def take(event: Event) -> None:
        if is_news(event):
            timeline.add(event.cycle, describe_site_event(event))

    outcome = play(take)
    lines = [*_heading(site, plan), "", *timeline.finish(), ""]
    if timeline.is_shortened:
        lines += ["The timeline is shortened; --json has every event.", ""]
    lines += summary_lines(site.summary())
    lines.append("Interrupted. " * (outcome.stop == "interrupted") + run_text.pace(_AsMachine(site), outcome))
    if any(map(is_standard_output, plan.outputs.values())):
        tell(*lines)
    else:
        print(*lines, sep="\n")
    return outcome


def _heading(site: Site, plan: SitePlan) -> Iterator[str]:
    scenario = site._scenario
    if plan.scenario_path is None:
        yield "No scenario given, so this is the built-in story: both site controllers fail, and calls go on."
    boards = run_text.counted(scenario.channels, "channel") + " and the downlink" * scenario.downlink
    own = {setup.channel: setup.image for setup in scenario.boards if setup.image}
    stub = ", with our stub ROM, which is not GE's firmware" * (len(own) < len(site.boards))
    yield f"Site {scenario.site_id}: {boards}{stub}"
    for image in dict.fromkeys(own.values()):
        numbers = [str(number) for number in sorted(own) if own[number] == image]
        yield f"{display_name(image)} is in board{'s' * (len(numbers) > 1)} {', '.join(numbers)}"
