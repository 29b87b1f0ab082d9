"""The commands under `getc prom`."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import typer

from getc import radios
from getc.cli import prom_options as option
from getc.common.errors import InputWarning, InvalidValue
from getc.common.files import StrPath, display_name, same_file
from getc.common.tables import text_table
from getc.radios import Finding, Prom
from getc.radios.image_files import IMAGE_SUFFIXES, file_contents, write_files
from getc.radios.proms import build_any
from getc.radios.sheets.reports import plain
from getc.radios.sheets.writing import abridged

commands = typer.Typer(add_completion=False, rich_markup_mode=None)


def _warn(findings: Sequence[Finding]) -> None:
    for line in abridged(findings):
        warnings.warn(line, InputWarning, stacklevel=1)


def _write(outputs: Sequence[tuple[Path, bytes]], inputs: Sequence[Path | None]) -> None:
    for n, (path, _) in enumerate(outputs):
        if any(same_file(path, other) for other in (*inputs, outputs[0][0] if n else None) if other):
            raise InvalidValue(f"{display_name(path)}: is already used by this command; choose another name")
    files: dict[StrPath, bytes] = dict(outputs)
    write_files(files)


def _write_text(outputs: Sequence[tuple[Path, bytes]], inputs: Sequence[Path]) -> None:
    for path, _ in outputs:
        if path.suffix.lower() in IMAGE_SUFFIXES:
            raise InvalidValue(
                f"{display_name(path)}: is named like a PROM image, which only `getc prom build` writes; "
                "name a sheet .toml and a channel list .csv"
            )
    _write(outputs, inputs)


def _load(paths: Sequence[Path | None], type: str | None, **facts: str | None) -> list[Prom]:
    proms = []
    for path in filter(None, paths):
        if path.suffix.lower() != ".toml":
            proms.append(radios.read_prom(path, type, **facts))
        elif isinstance(built := build_any(path), Prom):
            proms.append(built)
        else:
            proms += [built[0].personality, built[0].frequencies]
    if len(proms) > 2:
        raise InvalidValue("a worksheet holds two PROMs already; give it alone")
    return proms


@commands.command()
def decode(
    file: option.Dump,
    type: option.Type = None,
    output: option.SheetOutput = None,
    csv: option.CsvOutput = None,
    group: option.Group = None,
    microcomputer: option.Microcomputer = None,
    model: option.Model = None,
    plan: option.Plan = None,
    step: option.Step = None,
    rx_offset: option.RxOffset = None,
) -> None:
    """Show what a dump holds, and write it as a sheet to edit."""
    found = radios.read_prom(
        file,
        type,
        group=group,
        microcomputer=microcomputer,
        model=model,
        plan=plan,
        step=step,
        rx_offset=rx_offset,
    )
    outputs = [(output, radios.sheet(found).encode())] if output else []
    outputs += [(csv, radios.channels_csv(found).encode())] if csv else []
    _write_text(outputs, [file])
    if not any(same_file(path, "/dev/stdout") for path, _ in outputs):
        print(radios.summary(found), flush=True)
    _warn(found.findings)


@commands.command()
def build(
    sheet: option.Sheet,
    output: option.ImageOutput,
    channels: option.Channels = None,
    fleet: option.Fleet = None,
) -> None:
    """Build the image for a programmer. A worksheet gives NAME-personality and NAME-rf or NAME-expander."""
    built = build_any(sheet, channels, fleet)
    if isinstance(built, Prom):
        proms, findings = [(output, built)], built.findings
    else:

        def named(part: Prom, number: str = "") -> tuple[Path, Prom]:
            return (
                output.parent / f"{output.stem}-{part.type.removeprefix('gemarc-')}{number}{output.suffix}",
                part,
            )

        proms, findings = [named(built[0].personality)], built[0].findings
        proms += [named(radio.frequencies, f"-{n:03}" if fleet else "") for n, radio in enumerate(built, 1)]
    _write([(path, file_contents(part.image, path)) for path, part in proms], [sheet, channels])
    _warn(findings)
    for path, part in proms:
        if not same_file(path, "/dev/stdout"):
            total = sum(part.image) & 0xFFFF
            print(f"{display_name(path)}: {part.type}, {len(part.image):,} bytes, sum {total:04X}")


@commands.command()
def new(
    type: option.NewType,
    output: option.SheetOutput = None,
    group: option.Group = None,
    microcomputer: option.Microcomputer = None,
    model: option.Model = None,
    plan: option.Plan = None,
    rx_offset: option.RxOffset = None,
    head: option.Head = None,
) -> None:
    """Write a starting sheet. Its tones and frequencies are examples."""
    text = radios.new_sheet(
        type, group=group, microcomputer=microcomputer, model=model, plan=plan, rx_offset=rx_offset, head=head
    )
    if output is None:
        print(text, end="")
    elif output.is_file() and output.stat().st_size:
        raise InvalidValue(f"{display_name(output)}: exists already; remove it or choose another name")
    else:
        _write_text([(output, text.encode())], [])


@commands.command()
def check(
    file: option.DumpOrSheet,
    other: option.Partner = None,
    type: option.Type = None,
    group: option.Group = None,
    microcomputer: option.Microcomputer = None,
    model: option.Model = None,
    plan: option.Plan = None,
    step: option.Step = None,
    rx_offset: option.RxOffset = None,
) -> None:
    """Check a PROM, or a radio's pair, against the manual. Exit status 1 if there is a problem."""
    proms = _load(
        [file, other],
        type,
        group=group,
        microcomputer=microcomputer,
        model=model,
        plan=plan,
        step=step,
        rx_offset=rx_offset,
    )
    findings = [(part.type, finding) for part in proms for finding in part.findings]
    findings += [("the pair", finding) for finding in (radios.check_set(*proms) if proms[1:] else [])]
    for subject, finding in findings:
        print(
            f"{'problem' if finding.is_problem else 'note'}: {f'{subject}: ' if proms[1:] else ''}{finding}"
        )
    problems = sum(finding.is_problem for _, finding in findings)
    checked = " and ".join(part.type for part in proms)
    print(f"{checked}: {problems or 'no'} problem{'' if problems == 1 else 's'}")
    raise typer.Exit(1 if problems else 0)


@commands.command()
def compare(
    file: option.DumpOrSheet,
    other: option.Second,
    type: option.Type = None,
    group: option.Group = None,
    microcomputer: option.Microcomputer = None,
    model: option.Model = None,
    plan: option.Plan = None,
    step: option.Step = None,
    rx_offset: option.RxOffset = None,
) -> None:
    """Compare two PROMs field by field. Exit status 1 if their bytes differ."""
    first, second = _load(
        [file, other],
        type,
        group=group,
        microcomputer=microcomputer,
        model=model,
        plan=plan,
        step=step,
        rx_offset=rx_offset,
    )
    differences = radios.compare(first, second)
    if first.image == second.image:
        print("The bytes are the same.")
        return
    _warn(
        list(
            dict.fromkeys(
                item for item in first.findings + second.findings if item.message.startswith("assumed")
            )
        )
    )
    rows = [(item.key, plain(item.first), plain(item.second)) for item in differences]
    print(text_table([("Field", display_name(file), display_name(other)), *rows], "<<<"))
    count = sum(a != b for a, b in zip(first.image, second.image, strict=True))
    print(f"{count} {'byte differs' if count == 1 else 'bytes differ'}.")
    raise typer.Exit(1)


@commands.command("list")
def list_locations(
    file: option.DumpOrSheet,
    type: option.Type = None,
    group: option.Group = None,
    microcomputer: option.Microcomputer = None,
    model: option.Model = None,
    plan: option.Plan = None,
    step: option.Step = None,
    rx_offset: option.RxOffset = None,
) -> None:
    """List a PROM by location, with what each byte means."""
    proms = _load(
        [file],
        type,
        group=group,
        microcomputer=microcomputer,
        model=model,
        plan=plan,
        step=step,
        rx_offset=rx_offset,
    )
    print("\n\n".join(map(radios.listing, proms)), flush=True)
    _warn([finding for part in proms for finding in part.findings])


@commands.command()
def label(
    file: option.DumpOrSheet,
    other: option.Partner = None,
    serial: option.Serial = "",
    type: option.Type = None,
    group: option.Group = None,
    microcomputer: option.Microcomputer = None,
    model: option.Model = None,
    plan: option.Plan = None,
) -> None:
    """Print the label for a GE-MARC V PROM. Give both PROMs to have the areas filled in."""
    proms = _load([file, other], type, group=group, microcomputer=microcomputer, model=model, plan=plan)
    print(radios.label(*proms, serial=serial), flush=True)
    _warn([finding for part in proms for finding in part.findings])
