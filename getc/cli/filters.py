"""`getc filters`: measure the analog filters of a board profile."""

from typing import Annotated

import typer

from getc.cli import options
from getc.common.files import atomic_write, refuse_overwriting

_TABLE_HZ = (75, 150, 300, 1000, 3000, 4800, 9600)


def filters(
    profile_path: options.ProfileOption = None,
    plot_path: Annotated[
        str | None, typer.Option("--plot", metavar="FILE", help="Draw each response, as .png or .svg.")
    ] = None,
) -> None:
    """Pass tones through the board's analog filters, and show their gain."""
    from getc.board.plot import plot_format
    from getc.board.profile import Profile

    profile = Profile.load(profile_path)
    if plot_path is not None:
        plot_format(plot_path)
        refuse_overwriting("--plot", plot_path, {"profile": profile_path})

    from getc.audio.responses import measure_responses, measure_settling
    from getc.board.analog_design import analog_design

    design = analog_design(profile)
    responses = measure_responses(design, _TABLE_HZ)
    if plot_path is not None:
        from getc.audio.response_plot import draw

        with atomic_write(plot_path, "wb") as file:
            file.write(draw(responses, measure_settling(design), plot_format(plot_path)))
    width = max(len(response.title) for response in responses)
    print("Gain in dB at".ljust(width) + "".join(f"{hz:>6} Hz" for hz in _TABLE_HZ))
    for response in responses:
        gains = dict(zip(response.hz, response.db, strict=True))
        print(response.title.ljust(width) + "".join(f"{gains[hz]:z9.1f}" for hz in _TABLE_HZ))
    print("\nThe corners and orders are our assumptions, not GE's. See [analog] in the board profile.")
