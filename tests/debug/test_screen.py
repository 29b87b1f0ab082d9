"""The full-screen view, driven by keys and read from the screen."""

import asyncio

import pytest
from textual import events

import getc
from getc.debug.interpreter import Interpreter
from getc.debug.screen import DebuggerApp
from getc.debug.target import Target


class User:
    def __init__(self, pilot):
        self.pilot = pilot

    async def sees(self, *texts):
        """Returns the screen once it shows them all."""
        for _ in range(600):
            await asyncio.sleep(0.02)
            screen = "\n".join(strip.text for strip in self.pilot.app.screen._compositor.render_strips())
            if all(text in screen for text in texts):
                return screen
        pytest.fail(f"{texts} never appeared in:\n{screen}")

    async def types(self, text):
        """All at once. The pilot's own presses wait for an idle process, which a running machine is not."""
        names = {"\t": "tab", "\r": "enter", "\x03": "ctrl+c"}
        for character in text:
            self.pilot.app.post_message(events.Key(names.get(character, character), character))
        await asyncio.sleep(0)


def drive(machine, script, *commands, size=(80, 24)):
    async def run():
        async with DebuggerApp(Interpreter(Target(machine)), commands).run_test(size=size) as pilot:
            await script(User(pilot))

    asyncio.run(run())


def test_the_shift_register_fills_at_80_by_24():
    async def script(user):
        await user.sees(
            "S1 10001010 S2 00000001 S3 10000000", "L5 ○", "not loaded", "synth_ld_en", "f9 clock"
        )
        await user.types("clo\t 14\r")
        await user.sees("Synthesizer, 14 of 32", "00001100100000 ..........", "R 800", "L5 ●", "▆▁▁")
        await user.pilot.press("f9")
        await user.sees("Synthesizer, 15 of 32", "00001100100000 1.........")
        await user.pilot.press("up", "enter")
        await user.sees("Synthesizer, 29 of 32", "N 531")
        await user.pilot.press("f3")
        await user.sees("Synthesizer ─", "earlier")

    drive(getc.Board(), script)


def test_a_run_is_shown_live_and_can_be_stopped(engine):
    async def script(user):
        await user.pilot.press("f5")
        await user.sees("RUNNING")
        await user.types("p 6*7")
        await user.sees("RUNNING", "(getc) p 6*7")
        await user.types("\x03")
        await user.sees("Interrupted")
        await user.types("\r")
        assert "RUNNING" not in await user.sees("42 (0x2A)")
        await user.types("c\r")
        await user.sees("RUNNING")
        await user.types("quit\r")
        for _ in range(600):
            if user.pilot.app.return_code is None:
                await asyncio.sleep(0.02)
        assert user.pilot.app.return_code == 0

    drive(getc.Machine(b"\x05\x30\xa3\x80\xfb", engine=engine, skip_idle=False), script)


def test_source_is_never_markup_and_a_larger_screen_shows_more(c_image):
    async def script(user):
        assert "Disassembly" not in await user.sees("●> 27", "demo.c ─", "SFRs")
        await user.types("[/b]\r")
        await user.sees("unknown command '['")
        await user.pilot.press("f2")
        await user.sees("Disassembly")
        await user.pilot.press("f2")
        await user.pilot.resize_terminal(170, 45)
        await user.sees(r"●> 27     total = scaled(5); /* [bold]\x1b[2J */", "Disassembly", "#0  0x", "p1_5")
        await user.pilot.resize_terminal(20, 6)
        await user.pilot.press("f8")
        await user.pilot.resize_terminal(80, 24)
        await user.sees(" > 29")
        await user.pilot.press("f1")
        assert "Registers" not in await user.sees("(getc) break 27")

    drive(getc.Machine(c_image), script, "break 27", "continue")
