"""A call, from the press of the key to its end."""

from typing import Any, Literal

from msgspec import Struct

from getc.scenario.model import Destination, PlaceCall, Service
from getc.site.formats import DESTINATIONS, EMERGENCY, FROM_CONSOLE, SERVICES, CallId

Outcome = Literal["completed", "refused", "lost"]


class Call(Struct):
    """Times are machine cycles, and None until they come."""

    number: int
    radio: int
    """0 is the console."""
    to: Destination
    callee: int
    service: Service
    emergency: bool
    length: int
    requested: int
    granted: int | None = None
    ended: int | None = None
    channel: int | None = None
    mode: str | None = None
    """The site's, when the call was granted."""
    trunking: Literal["transmission", "message"] | None = None
    was_queued: bool = False
    outcome: Outcome | None = None
    cause: str | None = None
    """Why it was refused or lost."""
    payload_sent: int = 0
    payload_repeated: int = 0
    """For data and Voice Guard: blocks from the radio, and those that the channel repeated whole."""

    @classmethod
    def _of(cls, number: int, action: PlaceCall) -> "Call":
        what = (action.radio, action.to, action.callee, action.service, action.emergency)
        return cls(number, *what, action.length, action.at)

    @property
    def _request(self) -> tuple[object, ...]:
        return self.radio, self.to, self.callee, self.service, self.emergency, self.length, self.requested

    def _id(self, callee: int) -> CallId:
        flags = SERVICES.index(self.service) | DESTINATIONS.index(self.to) << 2
        return CallId(
            flags | EMERGENCY * self.emergency | FROM_CONSOLE * (not self.radio), self.radio, callee
        )

    def as_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__struct_fields__}
