"""The dispatch console, at the far end of the telephone line."""

from typing import TYPE_CHECKING

from msgspec import Struct

from getc.site.formats import STATE_MASK, CallId, LinkMessage, State, Type, take_messages
from getc.site.timebase import ms

if TYPE_CHECKING:
    from getc.site.outside import Outside

_ASK_AGAIN = ms(600)
_ASK_TRIES = 8
_PATCH_AGAIN = ms(600)
# The control channel forgets a patch that is not repeated, so one that takes over soon learns of it.
_PATCH_REFRESH = ms(1800)


class Patched(Struct):
    patch: int
    due: int = 0
    is_confirmed: bool = False


class Console(Struct):
    unread: bytes = b""
    patches: dict[int, Patched] = {}
    """By group."""
    asks_left: int = 0
    ask_at: int = 0

    def set_patch(self, patch: int, groups: tuple[int, ...]) -> None:
        self.patches = {group: its for group, its in self.patches.items() if its.patch != patch}
        self.patches |= {group: Patched(patch) for group in groups}

    def ask_site(self) -> None:
        self.asks_left, self.ask_at = _ASK_TRIES, 0

    def tick(self, site: "Outside") -> None:
        for group, its in self.patches.items():
            if site.now >= its.due:
                its.due = site.now + (_PATCH_REFRESH if its.is_confirmed else _PATCH_AGAIN)
                site.console_says(LinkMessage(Type.PATCH, call=CallId(0, its.patch, group)))
        if self.asks_left and site.now >= self.ask_at:
            self.asks_left, self.ask_at = self.asks_left - 1, site.now + _ASK_AGAIN
            site.console_says(LinkMessage(Type.ASK_SITE))

    def hear(self, site: "Outside", data: bytes) -> None:
        messages, self.unread = take_messages(self.unread + data)
        for message in messages:
            call = message.call
            is_talking = message.type == Type.STATUS and message.state & STATE_MASK == State.TALKING
            if message.type == Type.ANSWER or is_talking:
                for caller in site.callers:
                    if not caller.id.caller and caller.id.is_same_call(call):
                        caller.hear_answer(site, message.channel, call)
            if is_talking and call.to == "console":
                site.note("console_hears", channel=message.channel, radio=call.caller)
            elif message.type == Type.PATCH_DONE:
                its = self.patches.get(call.callee)
                if its and its.patch == call.caller and not its.is_confirmed:
                    its.is_confirmed = True
                    site.note("patch", patch=its.patch, group=call.callee)
            elif message.type == Type.SITE_REPORT and self.asks_left:
                self.asks_left = 0
                counts = {"working": call.caller, "idle": call.callee}
                site.note(
                    "site_report", control_channel=message.channel, failsoft=bool(message.state), **counts
                )
