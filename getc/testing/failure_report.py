"""What a machine was doing when its test failed. It is found by replay, so a passing test records little."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Literal, cast

from getc.board.board import Board
from getc.board.events import describe_event
from getc.board.findings_text import finding_lines
from getc.common.files import display_name
from getc.common.text import printable
from getc.mcs51.disassembler import decode, format_instruction
from getc.mcs51.history import History, Step
from getc.mcs51.machine import Machine
from getc.site.site import Site
from getc.site.text import NewsFilter, event_line, summary_lines

_STEPS_SHOWN = 16
_EVENTS_SHOWN = 10
_SITE_EVENTS_SHOWN = 20
_WAVEFORM_MS = 500
_OTHER_STEPS = {"interrupt": "(an interrupt is entered)", "idle": "(idle)", "reset": "(held in reset)"}


def describe_ending(
    machine: Machine, history: History | None, ram_seed: int | None, vcd_path: Path
) -> Iterator[str]:
    clock, seed = machine.clock, "" if ram_seed is None else f", RAM seed {ram_seed}"
    yield f"{machine._image.name} after {clock.format(machine.cycles)} (cycle {machine.cycles:,}){seed}"
    yield f"Next: {machine.symbols.describe(machine.pc)}"
    yield repr(machine.registers)
    if events := machine.events[-_EVENTS_SHOWN:]:
        yield "\nLast events:"
        yield from (f"  {clock.format(event.cycle):>10}  {describe_event(event)}" for event in events)
    if isinstance(machine, Board) and (findings := list(finding_lines(machine))):
        yield from ("", *findings)
    if history and history.start < machine.cycles:
        yield "\nLast instructions:"
        yield from _listing(machine, history.last_steps(_STEPS_SHOWN))
        twin = history.replay(machine.cycles - clock.cycles_in_ms(_WAVEFORM_MS))
        start = twin.cycles
        with twin.trace(vcd_path):
            twin._rig.run(machine.cycles)
            twin._rig.run(machine.cycles)  # meets any input made there
        yield f"\nWaveforms from {clock.format(start)}: {display_name(vcd_path)}"


def describe_site(site: Site) -> Iterator[str]:
    seed, time = site._scenario.seed, site.clock.format(site.cycles)
    yield f"The site is {site.mode} after {time} (cycle {site.cycles:,}), seed {seed}"
    if events := list(filter(NewsFilter(), site.events))[-_SITE_EVENTS_SHOWN:]:
        yield "\nLast events:"
        yield from map(event_line, events)
    yield "\nBoards:"
    for number, board in site.boards.items():
        lit = " ".join(led for led, is_lit in board.leds.items() if is_lit) or "none"
        yield printable(f"  {number:>2}  next: {board.symbols.describe(board.pc)}; LEDs lit: {lit}")
        yield from (f"      {line}" for line in finding_lines(board))
    yield ""
    yield from summary_lines(site.summary())


def _listing(machine: Machine, steps: list[Step]) -> Iterator[str]:
    symbols, code, cpu = machine.symbols, bytes(machine.code), cast(Literal["8031", "8032"], machine.cpu)
    shown_line = None
    for kind, run in groupby(steps, lambda step: step.kind):
        if kind != "instruction":
            yield f"  {next(run).cycle:>10,}  {_OTHER_STEPS[kind]}"
            continue
        for step in run:
            if (line := symbols.line_at(step.pc)) and line != shown_line:
                source = (symbols.source_lines(line.file) or [])[line.line - 1 : line.line]
                yield printable(f"  {line}  {''.join(source).strip().expandtabs(1)}".rstrip())
            shown_line, nearest = line, symbols.nearest(step.pc)
            place = f"{nearest[0]}+{nearest[1]}".removesuffix("+0") if nearest else ""
            text = format_instruction(decode(code, step.pc), cpu=cpu, label_at=symbols.name_at)
            yield f"  {step.cycle:>10,}  {step.pc:04X}  {text:<28}  {place}".rstrip()
