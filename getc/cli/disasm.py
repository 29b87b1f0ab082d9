"""`getc disasm`: a listing of an image."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from getc.cli.options import CpuOption, FormatOption, HalfOption, ImageArgument
from getc.common.errors import InvalidValue, UnknownName

if TYPE_CHECKING:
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
) -> None:
    """Disassemble an image, naming SFRs, bits and GETC addresses."""
    from getc.board import memory_map
    from getc.board.stub import STUB_IMAGE
    from getc.common.files import display_name
    from getc.common.images import load_image
    from getc.mcs51.disassembler import Listing, Wiring
    from getc.mcs51.symbols import Symbol, Symbols

    image_path = image_path or STUB_IMAGE
    size = _CODE_SPACE_SIZE if bare else memory_map.PROM_SIZE
    image = load_image(image_path, size=size, format=image_format, half=half)
    symbols = Symbols.beside(image_path) if symbols_path is None else Symbols.load(symbols_path)
    wiring = None if bare else Wiring(memory_map.describe_external, memory_map.PIN_NAMES)
    listing = Listing(image.data, image.used, cpu=cpu, symbols=symbols, wiring=wiring)

    names = Symbols([*symbols, *(Symbol(name, address) for address, name in listing.labels.items())])
    first = 0 if start is None else _code_address(start, names, size)
    last = size - 1 if end is None else _code_address(end, names, size)
    if last < first:
        raise InvalidValue(f"--to 0x{last:04X} comes before --from 0x{first:04X}")
    lines = list(listing.lines(first, last))
    if not lines:
        raise InvalidValue(f"{display_name(image_path)} holds nothing from 0x{first:04X} to 0x{last:04X}")
    print(*lines, sep="\n")


def _code_address(text: str, names: "Symbols", size: int) -> int:
    from getc.common.units import parse_address

    # Names come first, because some, such as `each`, also read as hexadecimal.
    try:
        return names.address_of(text)
    except UnknownName:
        if not _LOOKS_LIKE_AN_ADDRESS.fullmatch(text.strip()):
            raise
    return parse_address(text, limit=size)
