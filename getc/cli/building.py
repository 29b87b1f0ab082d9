"""Builds a board or a bare machine from the options that commands share."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.mcs51.machine import Machine


def build_machine(
    image_path: Path | None,
    *,
    frequency: str | None = None,
    channel: int | None = None,
    switches: str | None = None,
    jumpers: Sequence[str] | None = None,
    profile_path: Path | None = None,
    watchdog: str | None = None,
    bare: bool = False,
    baud: int | None = None,
    crystal: str | None = None,
    cpu: str = "8031",
    engine: str = "native",
    image_format: str | None = None,
    half: str | None = None,
) -> Machine:
    """A `Board`, or with `bare` a `Machine`. An option that would have no effect is an error."""
    if image_path is None:
        if bare:
            raise InvalidValue("--bare needs an IMAGE: the stub ROM runs only on the GETC")
        refuse_options({"--format": image_format, "--half": half}, "needs an IMAGE")
    elif bare:
        board_options = {"--freq": frequency, "--channel": channel, "--switches": switches}
        refuse_options(
            board_options | {"--jumper": jumpers or None, "--profile": profile_path, "--watchdog": watchdog},
            "is for the GETC, and does not go with --bare",
        )
        crystal = "11.0592MHz" if crystal is None else crystal
        machine = Machine(image_path, cpu, engine, crystal=crystal, format=image_format, half=half)
        if baud is not None:
            machine.serial.baud = baud
        return machine

    from getc.board.board import Board
    from getc.board.profile import Profile

    refuse_options({"--baud": baud, "--crystal": crystal}, "needs --bare: on the GETC it is fixed")
    if switches is not None:
        refuse_options(
            {"--freq": frequency, "--channel": channel}, "does not go with --switches, which sets them all"
        )
    profile = Profile.load(profile_path)
    if watchdog is not None:
        profile = profile.changed({"modem": {"watchdog_resets": watchdog == "reset"}})
    return Board(
        image_path,
        frequency=frequency,
        channel=channel,
        switches=switches,
        jumpers=jumper_changes(jumpers or ()),
        profile=profile,
        cpu=cpu,
        engine=engine,
        format=image_format,
        half=half,
    )


def refuse_options(options: Mapping[str, object], reason: str) -> None:
    for flag, value in options.items():
        if value is not None:
            raise InvalidValue(f"{flag} {reason}")


def jumper_changes(settings: Sequence[str]) -> dict[str, str]:
    changes: dict[str, str] = {}
    for setting in settings:
        name, equals, place = (part.strip() for part in setting.partition("="))
        if not equals:
            raise InvalidValue(f"--jumper {quoted(setting)} needs a place, as in J13=open or J52=1-2")
        if changes.setdefault(name.upper(), place) != place:
            raise InvalidValue(f"--jumper puts {quoted(name)} in two places")
    return changes
