"""`getc site`: run a whole trunked site."""

from pathlib import Path
from typing import Annotated

import typer

from getc.cli import audio, options

site = typer.Typer(help="Run a whole trunked site.", rich_markup_mode=None)


@site.command()
def run(
    scenario_path: Annotated[
        Path | None,
        typer.Argument(
            metavar="SCENARIO",
            help="TOML that describes the site and its events. Without it, a short built-in story.",
            show_default=False,
            readable=False,
        ),
    ] = None,
    duration: Annotated[
        str | None,
        typer.Option("--for", metavar="TIME", help="Emulated time, such as 2s. Default: the scenario's."),
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option("--seed", metavar="N", help="For traffic and noise. Default: the scenario's."),
    ] = None,
    as_json: options.JsonOption = False,
    vcd_path: Annotated[
        str | None, typer.Option("--vcd", metavar="FILE", help="Write waveforms for PulseView or GTKWave.")
    ] = None,
    plot_path: Annotated[
        str | None, typer.Option("--plot", metavar="FILE", help="Draw channel use, as .png or .svg.")
    ] = None,
    wav_path: Annotated[
        str | None,
        typer.Option(
            "--wav", metavar="FILE", help="Write the control channel as 48 kHz baseband; up to 12h."
        ),
    ] = None,
    modulation: audio.SiteModulationOption = None,
    cg_hi: audio.SiteCgHiOption = None,
    receive: audio.SiteReceiveOption = None,
    receive_at: audio.ReceiveAtOption = None,
    receive_rate: audio.ReceiveRateOption = None,
) -> None:
    """Switch on a site, play a scenario, and show the calls and failures."""
    from getc.cli.site_reports import SitePlan, run_and_report

    audio_plan = audio.AudioPlan(
        audio.files_by_board("--modulation", modulation),
        audio.files_by_board("--cg-hi", cg_hi),
        audio.files_by_board("--receive", receive),
        receive_at,
        receive_rate,
    )
    plan = SitePlan(scenario_path, duration, seed, as_json, vcd_path, plot_path, wav_path, audio_plan)
    raise typer.Exit(run_and_report(plan))
