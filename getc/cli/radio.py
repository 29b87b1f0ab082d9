"""`getc radio`: timed models of the mobile radios."""

from pathlib import Path
from typing import Annotated

import typer

from getc.cli import options
from getc.cli.radio_digicom import digicom
from getc.cli.radio_mdx import mdx

radio = typer.Typer(help="Run behavioural models of the mobile radios.", rich_markup_mode=None)
radio.add_typer(mdx, name="mdx")
radio.add_typer(digicom, name="digicom")


@radio.command()
def run(
    scenario_path: Annotated[
        Path | None,
        typer.Argument(
            metavar="SCENARIO",
            help="TOML that describes the radios and what their users do. Without it, a built-in story.",
            show_default=False,
            readable=False,
        ),
    ] = None,
    model: Annotated[
        str | None,
        typer.Option("--model", metavar="NAME", help="Whose built-in story to play. Default: gemarc."),
    ] = None,
    duration: Annotated[
        str | None,
        typer.Option("--for", metavar="TIME", help="Emulated time, such as 30s. Default: the scenario's."),
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option("--seed", metavar="N", help="For all that is random. Default: the scenario's."),
    ] = None,
    as_json: options.JsonOption = False,
    plot_path: Annotated[
        str | None, typer.Option("--plot", metavar="FILE", help="Draw the states over time, as .png or .svg.")
    ] = None,
    wav_path: Annotated[
        str | None, typer.Option("--wav", metavar="FILE", help="Write the tones as 48 kHz audio; up to 12h.")
    ] = None,
    track: Annotated[
        str | None,
        typer.Option("--listen", metavar="TRACK", help="What --wav records, such as a radio's speaker."),
    ] = None,
) -> None:
    """Play a scenario, and show what each radio does."""
    from getc.cli.radio_reports import RadioPlan, run_and_report

    run_and_report(RadioPlan(scenario_path, model, duration, seed, as_json, plot_path, wav_path, track))


@radio.command()
def story(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="The family of radios.")] = "gemarc",
) -> None:
    """Print a built-in scenario, to start your own from."""
    from getc.common.files import read_text
    from getc.radios.simulation import running

    print(read_text(running.story(model)), end="")
