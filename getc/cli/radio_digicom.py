"""`getc radio digicom`: what a DIGICOM 420 sends, and what rings it."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from getc.cli import options
from getc.common.errors import InvalidValue
from getc.common.files import refuse_overwriting
from getc.common.tables import text_table
from getc.common.text import printable

if TYPE_CHECKING:
    from getc.radios.digicom.radio import DigicomRadio

digicom = typer.Typer(help="Ask what a DIGICOM 420 does with a PROM.", rich_markup_mode=None)

_PromArgument = Annotated[
    Path, typer.Argument(metavar="PROM", help="A dump, or a sheet in .toml.", readable=False)
]
_CHECK_FAILED = 1


def _load(path: Path) -> "DigicomRadio":
    from getc.radios.digicom.family import load_prom
    from getc.radios.digicom.radio import DigicomRadio

    return DigicomRadio.from_prom(load_prom(path))


def _line_facts(radio: "DigicomRadio", number: int) -> dict[str, Any]:
    from getc.radios.digicom.calls import line_tones

    parts = [
        {"role": part.role, "sent": part.sent, "ms": part.ms, "tones_hz": part.tones_hz}
        for part in line_tones(radio, number)
    ]
    line = radio.lines[number]
    return {"line": number, "name": line.name, "kind": line.kind, "channel": line.channel, "parts": parts}


def _line_text(facts: dict[str, Any]) -> str:
    name = f" {printable(facts['name'])}" if facts["name"] else ""
    channel = "no channel" if facts["channel"] is None else f"channel {facts['channel']}"
    rows = [
        ("", part["role"], part["sent"], f"{part['ms']} ms", " ".join(f"{hz:g}" for hz in part["tones_hz"]))
        for part in facts["parts"]
    ]
    table = text_table([("", "Part", "Sent", "Length", "Hz"), *rows], "<<<><") if rows else "  sends no tones"
    return f"Line {facts['line']}{name}: {facts['kind']}, {channel}\n{table}"


@digicom.command()
def lines(
    path: _PromArgument,
    line: Annotated[int | None, typer.Option("--line", metavar="N", help="Only this line.")] = None,
    wav_path: Annotated[
        str | None, typer.Option("--wav", metavar="FILE", help="Write the call of --line as 48 kHz audio.")
    ] = None,
    as_json: options.JsonOption = False,
) -> None:
    """Show the tones that each programmed line sends."""
    radio = _load(path)
    listed = [_line_facts(radio, number) for number in (radio.lines if line is None else [line])]
    report = "\n\n".join([f"Radio {radio.own_number}, {radio.standard}", *map(_line_text, listed)])
    if wav_path is not None:
        from getc.cli.run_reports import is_standard_output

        if as_json and is_standard_output(wav_path):
            raise InvalidValue("--wav and --json cannot both write to standard output")
        _write_call(radio, line, path, wav_path)
        if is_standard_output(wav_path):
            return
    print(json.dumps({"standard": radio.standard, "lines": listed}, indent=2) if as_json else report)


def _write_call(radio: "DigicomRadio", line: int | None, prom_path: Path, wav_path: str) -> None:
    from getc.audio.tones.rendering import write_wav
    from getc.audio.tones.segments import Segment
    from getc.radios.digicom.calls import line_tones, segments_of

    if line is None:
        raise InvalidValue("--wav writes one line's call, so it needs --line N")
    refuse_overwriting("--wav", wav_path, {"PROM": prom_path})
    if not (parts := line_tones(radio, line)):
        raise InvalidValue(f"line {line} sends no tones")
    # A decoder needs silence to see that the last tone has ended.
    write_wav(wav_path, [*segments_of(parts), Segment(0.3)])


@digicom.command()
def rings(
    path: _PromArgument,
    sequence: Annotated[str, typer.Argument(metavar="SEQUENCE", help="Five tones, such as 11223 or 123GG.")],
    tone_ms: Annotated[
        float | None, typer.Option("--tone-ms", metavar="MS", help="Each tone's length. Default: standard.")
    ] = None,
    as_json: options.JsonOption = False,
) -> None:
    """Say whether a sequence rings the radio. The exit status is 1 if it does not."""
    from getc.radios.digicom.calls import would_ring

    verdict = would_ring(_load(path), sequence, tone_ms)
    answer = f"Rings, {verdict.call} call" if verdict.rings else "Does not ring"
    facts = {"rings": verdict.rings, **verdict._asdict()}
    print(json.dumps(facts, indent=2) if as_json else f"{answer}: {verdict.reason}.")
    if not verdict.rings:
        raise typer.Exit(_CHECK_FAILED)
