"""The arguments and options of the `getc prom` commands."""

from pathlib import Path
from typing import Annotated, Any

import typer

TYPES = "gemarc-personality, gemarc-rf, gemarc-expander or digicom-420"


def _option(*names: str, metavar: str, help: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, readable=False, show_default=False)


def _file(metavar: str, help: str) -> Any:
    return typer.Argument(metavar=metavar, help=help, readable=False, show_default=False)


Dump = Annotated[Path, _file("FILE", "Binary, Intel HEX, S-records or typed bytes.")]
Sheet = Annotated[Path, _file("SHEET.toml", "A sheet, or a gemarc-set worksheet.")]
DumpOrSheet = Annotated[Path, _file("FILE", "A dump, or a sheet named .toml.")]
Second = Annotated[Path, _file("OTHER", "The dump or sheet to compare it with.")]
Partner = Annotated[Path | None, _file("[OTHER]", "The same GE-MARC V radio's other PROM.")]
NewType = Annotated[str, typer.Argument(metavar="TYPE", help=f"gemarc-set for a radio's two PROMs, {TYPES}.")]

Type = Annotated[str | None, _option("--type", metavar="TYPE", help=f"{TYPES}. Default: from the dump.")]
Group = Annotated[
    str | None, _option("--group", metavar="G3|G4|G5", help="GE-MARC V: the personality's group.")
]
Microcomputer = Annotated[
    str | None, _option("--microcomputer", metavar="PART", help="GE-MARC V: P4, P5 or 19A703935G1.")
]
Model = Annotated[
    str | None, _option("--model", metavar="MODEL", help="GE-MARC V: CLASSIC, CENTURA or CORONA.")
]
Plan = Annotated[
    str | None,
    _option("--plan", metavar="PLAN", help="GE-MARC V: USA-1, USA-1,ZT, USA-2, USA-3, Australia or Mexico."),
]
Step = Annotated[str | None, _option("--step", metavar="KHZ", help="DIGICOM: the channel step.")]
RxOffset = Annotated[
    str | None,
    _option("--rx-offset", metavar="MHZ", help="DIGICOM: stored minus received frequency, such as -21.4."),
]
Head = Annotated[str | None, _option("--head", metavar="HEAD", help="DIGICOM: keypad, MINI-20 or MINI-10.")]
SheetOutput = Annotated[
    Path | None, _option("-o", "--output", metavar="SHEET.toml", help="Write the sheet here.")
]
ImageOutput = Annotated[
    Path, _option("-o", "--output", metavar="FILE", help="The image: .bin, .hex or .s19.")
]
CsvOutput = Annotated[Path | None, _option("--csv", metavar="FILE", help="Write the channel list here.")]
Channels = Annotated[
    Path | None, _option("--channels", metavar="CSV", help="Take the channel list from this file.")
]
Fleet = Annotated[
    int | None,
    typer.Option("--fleet", metavar="N", help="For a worksheet: scatter the channels for N radios."),
]
Serial = Annotated[str, _option("--serial", metavar="NUMBER", help="The radio's serial number.")]
