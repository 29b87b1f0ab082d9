"""`getc disasm`: a listing of an image."""

import re
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from getc.cli.options import CpuOption, FormatOption, HalfOption, ImageArgument, ProfileOption
from getc.common.errors import InvalidValue, UnknownName

if TYPE_CHECKING:
    from getc.board.profile import Profile
    from getc.common.images import Image
    from getc.mcs51.symbols import Symbols

_CODE_SPACE_SIZE = 0x10000
_LOOKS_LIKE_AN_ADDRESS = re.compile(r"[-$\d].*|[\da-f]{1,4}h?", re.IGNORECASE)


def disasm(
    image_path: ImageArgument = None,
    start: Annotated[
        str | None, typer.Option("--from", metavar="ADDR|SYMBOL", help="Start here, such as 0x62 or main.")
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", metavar="ADDR|SYMBOL", help="End with the instruction here.")
    ] = None,
    image_format: FormatOption = None,
    half: HalfOption = None,
    symbols_path: Annotated[
        Path | None,
        typer.Option(
            "--symbols",
            metavar="FILE",
            readable=False,
            help="An SDCC .map, or lines of 'address name'. Default: the .map or .sym beside IMAGE.",
        ),
    ] = None,
    bare: Annotated[
        bool, typer.Option("--bare", help="A plain 8051 program: up to 64 KB, and no GETC names.")
    ] = False,
    cpu: CpuOption = "8031",
    entries: Annotated[
        list[str] | None,
        typer.Option(
            "--entry", metavar="ADDR|SYMBOL", help="Follow the code from here too. Can be repeated."
        ),
    ] = None,
    run_time: Annotated[
        str | None,
        typer.Option("--run", metavar="TIME", help="First run it for a time, such as 2s: what ran is code."),
    ] = None,
    linear: Annotated[
        bool, typer.Option("--linear", help="Read every byte as an instruction. This does not assemble.")
    ] = False,
    profile_path: ProfileOption = None,
) -> None:
    """Disassemble an image to source that assembles back, and list who touches each device."""
    from getc.board import memory_map
    from getc.board.profile import Profile
    from getc.board.stub import STUB_IMAGE
    from getc.common.files import display_name
    from getc.common.images import load_image
    from getc.mcs51.assembly_source import AssemblySource
    from getc.mcs51.code_flow import CodeFlow
    from getc.mcs51.disassembler import Listing, Wiring
    from getc.mcs51.symbols import Symbol, Symbols

    if bare and profile_path is not None:
        raise InvalidValue("--profile is for the GETC, and does not go with --bare")
    if linear and (entries or run_time is not None):
        raise InvalidValue("--linear does not follow the code: leave out --entry and --run")
    profile = None if bare else Profile.load(profile_path)
    image_path = image_path or STUB_IMAGE
    size = profile.addresses.prom_size if profile else _CODE_SPACE_SIZE
    image = load_image(image_path, size=size, format=image_format, half=half)
    symbols = Symbols.beside(image_path) if symbols_path is None else Symbols.load(symbols_path)
    wiring = None
    if profile and linear and profile_path is None:
        wiring = Wiring(memory_map.describe_external, memory_map.PIN_NAMES)
    elif profile:
        wiring = Wiring(partial(memory_map.describe_by_profile, profile), memory_map.pin_names(profile))

    listing: Listing | AssemblySource
    if linear:
        listing = Listing(image.data, image.used, cpu=cpu, symbols=symbols, wiring=wiring)
    else:
        starts = [_code_address(entry, symbols, size) for entry in entries or ()]
        executed = [] if run_time is None else _executed(image, profile, cpu, run_time)
        flow = CodeFlow(image, symbols, entries=starts, executed=executed, cpu=cpu)
        for address in starts:
            if address not in flow.found:
                raise InvalidValue(f"--entry 0x{address:04X} is blank, known data or within an instruction")
        listing = AssemblySource(flow, wiring)

    names = Symbols([*symbols, *(Symbol(name, address) for address, name in listing.labels.items())])
    first = 0 if start is None else _code_address(start, names, size)
    last = size - 1 if end is None else _code_address(end, names, size)
    if last < first:
        raise InvalidValue(f"--to 0x{last:04X} comes before --from 0x{first:04X}")
    lines = list(listing.lines(first, last))
    if not lines:
        raise InvalidValue(f"{display_name(image_path)} holds nothing from 0x{first:04X} to 0x{last:04X}")
    print(*lines, sep="\n")


def _executed(image: "Image", profile: "Profile | None", cpu: str, time: str) -> list[int]:
    from getc.board.board import Board
    from getc.mcs51.machine import Machine

    machine = Board(image, profile=profile, cpu=cpu) if profile else Machine(image, cpu)
    with machine.coverage() as coverage:
        machine.run(machine.clock.cycles(time))
    return [finding.address for finding in coverage._findings() if finding.ran]


def _code_address(text: str, names: "Symbols", size: int) -> int:
    from getc.common.units import parse_address

    # Names come first, because some, such as `each`, also read as hexadecimal.
    try:
        return names.address_of(text)
    except UnknownName:
        if not _LOOKS_LIKE_AN_ADDRESS.fullmatch(text.strip()):
            raise
    return parse_address(text, limit=size)
