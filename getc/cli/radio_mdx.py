"""`getc radio mdx`: a worksheet for the MDX's programming software."""

import dataclasses
import json
from pathlib import Path
from typing import Annotated

import typer

from getc.cli import options

mdx = typer.Typer(help="Prepare an MDX's programming. getc cannot write to the radio.", rich_markup_mode=None)


@mdx.command()
def worksheet(
    path: Annotated[
        Path, typer.Argument(metavar="FILE", help="CHIRP's CSV, or a scenario in .toml.", readable=False)
    ],
    band: Annotated[
        str | None, typer.Option("--band", metavar="low|high", help="The split. Default: the one that fits.")
    ] = None,
    p1: Annotated[int | None, typer.Option("--p1", metavar="CHANNEL", help="Priority 1 in scan.")] = None,
    p2: Annotated[int | None, typer.Option("--p2", metavar="CHANNEL", help="Priority 2 in scan.")] = None,
    mains: Annotated[int, typer.Option("--mains", metavar="50|60", help="For the warning on hum.")] = 60,
    radio: Annotated[
        str | None, typer.Option("--radio", metavar="NAME", help="Which radio of a scenario.")
    ] = None,
    as_json: options.JsonOption = False,
) -> None:
    """Check channels, and print what to type into the programming software."""
    from getc.radios.mdx.worksheet import mdx_worksheet

    sheet = mdx_worksheet(path, radio=radio, band=band, p1=p1, p2=p2, mains=mains)
    print(json.dumps(dataclasses.asdict(sheet), indent=2) if as_json else sheet)
