"""Writes the transcripts, command table and picture of docs/debugger.md again: run this file."""

import asyncio
import os
import re
import tempfile
from pathlib import Path

import getc
from getc.debug.commands import COMMANDS
from getc.debug.interpreter import PROMPT, Interpreter
from getc.debug.screen import DebuggerApp
from getc.debug.target import Target

PAGE = Path(__file__).parents[2] / "docs" / "debugger.md"
TRANSCRIPT = re.compile(r"(?<=```text\n).*?(?=```)", re.DOTALL)

_TABLE = re.compile(r"\| Command \| Also \| What \|\n(?:\|.*\n)+")


def command_table() -> str:
    rows = ["| Command | Also | What |", "|---|---|---|"]
    for command in COMMANDS.values():
        usage = command.usage.replace("|", r"\|")
        rows.append(
            f"| `{usage}` | {', '.join(f'`{alias}`' for alias in command.aliases)} | {command.summary} |"
        )
    return "\n".join(rows) + "\n"


def with_fresh_transcripts(page: str) -> str:
    debugger = getc.Debugger(getc.Board())

    def run(block: re.Match[str]) -> str:
        typed = [line for line in block[0].splitlines() if line.startswith(PROMPT)]
        exchanges = (f"{line}\n{debugger.execute(line.removeprefix(PROMPT))}".rstrip() for line in typed)
        return "\n".join(exchanges) + "\n"

    return TRANSCRIPT.sub(run, page)


async def picture() -> str:
    app = DebuggerApp(Interpreter(Target(getc.Board())), ["break synth_ld_en", "clock 27"])
    async with app.run_test(size=(96, 27)) as pilot:
        await pilot.pause()
        while app.is_busy:
            await pilot.pause(0.05)
        await pilot.pause()
        svg = app.export_screenshot(simplify=True)
    # It must not fetch a font.
    svg = re.sub(r"@font-face \{.*?\}", "", svg, flags=re.DOTALL)
    svg = svg.replace("Fira Code,", "DejaVu Sans Mono, Menlo, Consolas,")
    return re.sub(r"\s*\n\s*", "\n", re.sub(r"terminal-\d+", "t", svg))


if __name__ == "__main__":
    text = with_fresh_transcripts(PAGE.read_text(encoding="utf-8"))
    PAGE.write_text(_TABLE.sub(lambda _: command_table(), text), encoding="utf-8")
    with tempfile.TemporaryDirectory() as os.environ["XDG_STATE_HOME"]:
        PAGE.with_suffix(".svg").write_text(asyncio.run(picture()), encoding="utf-8")
