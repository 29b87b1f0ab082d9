"""The full-screen view. Commands run in a thread, and only that thread touches the machine meanwhile."""

import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import ClassVar, NamedTuple

from rich.text import Text
from textual import events, on
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.message import Message
from textual.widgets import Footer, RichLog, Static

from getc.common.errors import Error
from getc.debug import panels
from getc.debug.command_line import CommandLine
from getc.debug.interpreter import PROMPT, Interpreter

_SECONDS_BETWEEN_DRAWINGS = 0.1
_SIDE_WIDTH = 37
_WIDTH_FOR_BOTH = 130
_MOST_WAITING = 16
_MOST_CHOICES_SHOWN = 40
_KEPT_LOG_LINES = 2000


class _Layout(NamedTuple):
    """In characters."""

    width: int
    code_height: int
    waves_height: int

    @classmethod
    def of(cls, width: int, height: int) -> "_Layout":
        extra = max(height - 24, 0)
        waves = min(4 + extra // 4, 9)
        return cls(width, max(height - 3 - waves - min(6 + extra // 4, 14), 2), waves)


class _Drawn(Message):
    def __init__(self, contents: dict[str, Text | None]) -> None:
        super().__init__()
        self.contents = contents


class _Finished(Message):
    def __init__(self, lines: list[Text], crash: Exception | None = None) -> None:
        super().__init__()
        self.lines = lines
        self.crash = crash


class DebuggerApp(App[None]):
    TITLE = "getc debug"
    ENABLE_COMMAND_PALETTE = False
    CSS = f"""
    Static {{ text-wrap: nowrap; text-overflow: ellipsis; }}
    #status {{ height: 1; background: $primary; color: $text; text-style: bold; }}
    #source, #disassembly {{ width: 1fr; margin-right: 1; }}
    #side {{ width: {_SIDE_WIDTH}; }}
    #log {{ height: 1fr; scrollbar-size: 0 1; overflow-x: hidden; }}
    #entry {{ height: 1; }}
    #prompt {{ width: auto; color: $accent; }}
    CommandLine {{ width: 1fr; }}
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f1", "toggle_log", "log"),
        Binding("f2", "toggle_source", "asm"),
        Binding("f3", "command('reverse-step')", "back"),
        Binding("f4", "command('stepi')", "stepi"),
        Binding("f5", "command('continue')", "continue"),
        Binding("f6", "command('finish')", "finish"),
        Binding("f7", "command('step')", "step"),
        Binding("f8", "command('next')", "next"),
        Binding("f9", "command('clock')", "clock"),
        Binding("ctrl+c,escape", "interrupt", show=False, priority=True),
        Binding("ctrl+d,ctrl+q", "quit", show=False, priority=True),
        Binding("pageup", "page(-1)", show=False),
        Binding("pagedown", "page(1)", show=False),
    ]

    def __init__(self, interpreter: Interpreter, first_commands: Sequence[str] = ()) -> None:
        super().__init__()
        self._interpreter = interpreter
        self._session = interpreter.session
        self._session.is_interactive = True
        self._session.on_progress = self._draw_if_due
        self._thread = ThreadPoolExecutor(1)
        self._waiting: deque[str | None] = deque(first_commands)  # None only draws
        self.is_busy = False
        self._is_stop_wanted = False
        self._next_drawing = 0.0
        self._layout = _Layout.of(80, 24)
        self._prefers_source = True

    def compose(self) -> ComposeResult:
        yield Static(id="status")
        with Horizontal(id="upper"):
            yield from (Static(id=name) for name in ("source", "disassembly", "side"))
        yield Static(id="waves")
        log = RichLog(id="log", max_lines=_KEPT_LOG_LINES, min_width=60, wrap=True)
        log.can_focus = False
        yield log
        with Horizontal(id="entry"):
            yield Static(Text(PROMPT), id="prompt")
            yield CommandLine(self._interpreter)
        yield Footer(compact=True)

    def on_mount(self) -> None:
        self._write([panels.plain(line) for line in self._interpreter.opening()])

    def on_unmount(self) -> None:
        self.action_interrupt()
        self._thread.shutdown(wait=False)

    def on_resize(self, event: events.Resize) -> None:
        self._layout = _Layout.of(*event.size)
        self._submit(None)

    # ---- keys

    @on(CommandLine.Entered)
    def _take_line(self, entered: CommandLine.Entered) -> None:
        if self.is_busy and entered.line.strip() in ("q", "quit", "exit"):
            self.exit()
        self._submit(entered.line)

    @on(CommandLine.Ambiguous)
    def _list_choices(self, ambiguous: CommandLine.Ambiguous) -> None:
        more = ["..."] * (len(ambiguous.choices) > _MOST_CHOICES_SHOWN)
        self._write([panels.plain("  ".join(ambiguous.choices[:_MOST_CHOICES_SHOWN] + more), "dim")])

    def action_command(self, line: str) -> None:
        self._submit(line)

    def action_interrupt(self) -> None:
        self._waiting.clear()
        self._is_stop_wanted = self.is_busy
        self._interpreter.interrupt()

    def action_toggle_source(self) -> None:
        self._prefers_source = not self._prefers_source
        self._submit(None)

    def action_toggle_log(self) -> None:
        for panel in self.query("#upper, #waves"):
            panel.display = not panel.display
        self.query_one(RichLog).scroll_end(animate=False)

    def action_page(self, direction: int) -> None:
        log = self.query_one(RichLog)
        log.scroll_relative(y=direction * log.size.height, animate=False)

    # ---- to and from the machine's thread

    def _submit(self, line: str | None) -> None:
        if len(self._waiting) < _MOST_WAITING:  # a key held down must not run on long after it is let go
            self._waiting.append(line)
        self._start_next()

    def _start_next(self) -> None:
        if self.is_busy or not self._waiting:
            return
        self.is_busy, self._is_stop_wanted = True, False
        line = self._waiting.popleft()
        if line is not None:
            self._write([panels.plain(PROMPT + line, "bold")])
        self._thread.submit(self._work, line)

    def _work(self, line: str | None) -> None:
        self._next_drawing = time.monotonic() + _SECONDS_BETWEEN_DRAWINGS
        try:
            try:
                lines = [] if line is None else list(map(panels.plain, self._interpreter.execute(line)))
            except Error as error:
                lines = [panels.plain(str(error), "bright_red")]
            self._draw(is_running=False)
            self.post_message(_Finished(lines))
        except Exception as crash:
            self.post_message(_Finished([], crash))

    def _draw_if_due(self) -> None:
        if self._is_stop_wanted:  # perhaps since before the command began
            self._interpreter.interrupt()
        if (began := time.monotonic()) >= self._next_drawing:
            self._draw(is_running=True)
            ended = time.monotonic()
            self._next_drawing = ended + max(_SECONDS_BETWEEN_DRAWINGS, 3 * (ended - began))

    def _draw(self, *, is_running: bool) -> None:
        session, (width, height, waves_height) = self._session, self._layout
        room = max(width - _SIDE_WIDTH, 4)
        has_both = width >= _WIDTH_FOR_BOTH
        source = None
        if self._prefers_source:
            source = panels.source(session, room // (1 + has_both) - 1, height)
        listing = None
        if source is None or has_both:
            listing = panels.disassembly(session, room // (1 + (source is not None)) - 1, height)
        contents = {
            "status": panels.status(session.machine, is_running=is_running),
            "source": source,
            "disassembly": listing,
            "side": panels.side(session, _SIDE_WIDTH, height),
            "waves": panels.waves(session, width, waves_height),
        }
        self.post_message(_Drawn(contents))

    @on(_Drawn)
    def _show(self, drawn: _Drawn) -> None:
        self.query_one("#upper").styles.height = self._layout.code_height
        self.query_one("#waves").styles.height = self._layout.waves_height
        for name, content in drawn.contents.items():
            panel = self.query_one(f"#{name}", Static)
            panel.update(content or "")
            if name in ("source", "disassembly"):
                panel.display = content is not None

    @on(_Finished)
    def _take_result(self, finished: _Finished) -> None:
        if finished.crash:
            raise finished.crash
        self.is_busy = False
        self._write(finished.lines)
        if self._session.has_quit:
            self.exit()
        else:
            self._start_next()

    def _write(self, lines: list[Text]) -> None:
        log = self.query_one(RichLog)
        for line in lines[-_KEPT_LOG_LINES:]:
            log.write(line)
        log.scroll_end(animate=False)
