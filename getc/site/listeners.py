"""The radios that a scenario declares, following the control channel to their calls."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from msgspec import Struct

from getc.site.timebase import ms

if TYPE_CHECKING:
    from getc.site.outside import Outside

_PATCH_LIFE = ms(2500)


class Listeners(Struct):
    channels: dict[int, int] = {}
    """By radio: the working channel that it is listening to."""
    patches: dict[int, tuple[int, int]] = {}
    """By group: its patch, and when that was last heard."""

    def patched(self, group: int, now: int) -> int:
        """The ID that a group's radios use."""
        patch, heard = self.patches.get(group, (group, now))
        return patch if now < heard + _PATCH_LIFE else group

    def leave(self, channel: int) -> None:
        if self.channels:
            self.channels = {radio: its for radio, its in self.channels.items() if its != channel}

    def hear(self, site: "Outside", kind: str, fields: Mapping[str, int]) -> None:
        if kind == "patch":
            self.patches[fields["group"]] = (fields["patch_id"], site.now)
        channel = fields.get("lcn", 0)
        if not site.scenario.radios or channel not in site.carriers or not site.carriers[channel].is_on_air:
            return
        is_individual = fields.get("individual", "callee" in fields)
        called = next((fields[name] for name in ("group", "callee", "id") if name in fields), None)
        for radio in site.scenario.radios:
            mine = (
                radio.id if is_individual else radio.group is not None and self.patched(radio.group, site.now)
            )
            if mine is False or mine != called or radio.id in self.channels or site.now < radio.switched_on:
                continue
            self.channels[radio.id] = channel
            if not any(caller.id.caller == radio.id for caller in site.callers):
                site.note("radio_joins", radio=radio.id, channel=channel, late=kind == "channel_update")
