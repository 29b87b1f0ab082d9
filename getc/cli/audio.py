"""The audio options of `getc run` and `getc site run`."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Annotated, NamedTuple, cast

import typer

from getc.board.stub import STUB_IMAGE
from getc.common.errors import InvalidValue
from getc.common.files import StrPath, refuse_overwriting, same_file
from getc.common.text import quoted
from getc.common.units import MAX_CYCLES

if TYPE_CHECKING:
    from getc.board.board import Board
    from getc.cli.run_reports import Plan
    from getc.mcs51.machine import Machine

_ONLY_BOARD = 0

_MODULATION = "Write MODULATION, what the board sends, as WAV."
_CG_HI = "Write CG HI, its low-speed data, as WAV."
_RECEIVE = "Play WAV or FLAC into the receiver; - is standard input."
_OF_A_SITE = " N is the board. Can be repeated."

ModulationOption = Annotated[str | None, typer.Option("--modulation", metavar="FILE", help=_MODULATION)]
CgHiOption = Annotated[str | None, typer.Option("--cg-hi", metavar="FILE", help=_CG_HI)]
ReceiveOption = Annotated[str | None, typer.Option("--receive", metavar="FILE", help=_RECEIVE)]
SiteModulationOption = Annotated[
    list[str] | None, typer.Option("--modulation", metavar="N=FILE", help=_MODULATION + _OF_A_SITE)
]
SiteCgHiOption = Annotated[
    list[str] | None, typer.Option("--cg-hi", metavar="N=FILE", help=_CG_HI + _OF_A_SITE)
]
SiteReceiveOption = Annotated[
    list[str] | None, typer.Option("--receive", metavar="N=FILE", help=_RECEIVE + _OF_A_SITE)
]
ReceiveAtOption = Annotated[
    str | None,
    typer.Option("--receive-at", metavar="TIME", help="When --receive begins. Default: at power-on."),
]
ReceiveRateOption = Annotated[
    int | None,
    typer.Option("--receive-rate", metavar="HZ", help="--receive is raw 16-bit samples at this rate."),
]


class AudioPlan(NamedTuple):
    """Files by board number."""

    modulation: Mapping[int, str]
    cg_hi: Mapping[int, str]
    receive: Mapping[int, str]
    receive_at: str | None
    receive_rate: int | None

    @classmethod
    def of_one_board(
        cls, modulation: str | None, cg_hi: str | None, receive: str | None, at: str | None, rate: int | None
    ) -> "AudioPlan":
        def by_board(path: str | None) -> dict[int, str]:
            return {} if path is None else {_ONLY_BOARD: path}

        return cls(by_board(modulation), by_board(cg_hi), by_board(receive), at, rate)

    @property
    def outputs(self) -> list[tuple[str, str]]:
        """Each file that will be written, after its option."""
        options = {"--modulation": self.modulation, "--cg-hi": self.cg_hi}
        return [(flag, path) for flag, paths in options.items() for path in paths.values()]


def files_by_board(flag: str, settings: Sequence[str] | None) -> dict[int, str]:
    files: dict[int, str] = {}
    for setting in settings or ():
        number, _, path = setting.partition("=")
        if not (path and number.isascii() and number.isdigit() and len(number) <= 2):
            raise InvalidValue(f"{flag} takes a board and a file, such as 2=call.wav, not {quoted(setting)}")
        if int(number) in files:
            raise InvalidValue(f"{flag} names board {int(number)} twice")
        files[int(number)] = path
    return files


def check_audio_files(
    plan: AudioPlan, inputs: Mapping[str, StrPath | None], outputs: Mapping[str, str | None]
) -> None:
    """`inputs` are the command's other files by what they are, and `outputs` by their option."""
    from getc.cli.run_reports import is_standard_output

    if not plan.receive and (plan.receive_at, plan.receive_rate) != (None, None):
        raise InvalidValue("--receive-at and --receive-rate need --receive")
    if list(plan.receive.values()).count("-") > 1:
        raise InvalidValue("only one board can receive standard input")
    others: list[tuple[str, StrPath | None]] = [("file of --receive", its) for its in plan.receive.values()]
    for flag, written in outputs.items():
        for received in plan.receive.values():
            if written:
                refuse_overwriting(flag, written, {"file of --receive": received})
    others += [*inputs.items(), *((f"file of {flag}", written) for flag, written in outputs.items())]
    for flag, path in plan.outputs:
        if is_standard_output(path):
            raise InvalidValue(f"{flag} cannot write to standard output, which has the run's report")
        if not same_file(path, os.devnull):
            for what, other in others:
                refuse_overwriting(flag, path, {what: other})
            others.append((f"file of {flag}", path))


def using_audio(plan: AudioPlan, boards: Mapping[int, "Board"], cycles: int | None) -> ExitStack:
    """`cycles` is the length of the run, if that is known."""
    if unknown := {*plan.modulation, *plan.cg_hi, *plan.receive} - boards.keys():
        raise InvalidValue(f"there is no board {min(unknown)}, only {', '.join(map(str, boards))}")
    with ExitStack() as stack:
        for number, path in plan.receive.items():
            stack.enter_context(
                boards[number].receive_audio(path, at=plan.receive_at, rate=plan.receive_rate)
            )
        for number in {*plan.modulation, *plan.cg_hi}:
            from getc.board.analog_output import recording_audio

            paths = plan.modulation.get(number), plan.cg_hi.get(number)
            stack.enter_context(recording_audio(boards[number], *paths, cycles=cycles))
        return stack.pop_all()


def using_audio_alone(
    plan: AudioPlan, machine: "Machine", run: "Plan", outputs: Mapping[str, str | None]
) -> ExitStack:
    if run.bare and (plan.outputs or plan.receive):
        raise InvalidValue("a bare 8051 has no audio; leave out --bare")
    check_audio_files(plan, {"image": run.image_path or STUB_IMAGE, "profile": run.profile_path}, outputs)
    is_open_ended = run.until_pc is not None or run.cycles >= MAX_CYCLES - 1
    return using_audio(plan, {_ONLY_BOARD: cast("Board", machine)}, None if is_open_ended else run.cycles)
