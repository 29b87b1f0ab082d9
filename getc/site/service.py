"""Which rung of the failure ladder the site is on, as someone watching it would tell."""

from typing import TYPE_CHECKING, Any, Literal

from msgspec import Struct

from getc.site.timebase import ms

if TYPE_CHECKING:
    from getc.site.outside import Outside

Mode = Literal["down", "trunked", "failsoft", "conventional"]

_LONGEST_CHANGEOVER = ms(5000)


class Changeover(Struct):
    """A failure or repair at cycle `at`, and the service that it led to, `cycles` later."""

    at: int
    do: str
    what: str
    cycles: int
    mode: Mode
    control_channel: int | None
    controller: str | None

    def as_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__struct_fields__}


class Service(Struct):
    mode: Mode = "down"
    control_channel: int | None = None
    controller: str | None = None
    last_controller: str | None = None
    site_id: int | None = None
    """As last heard on the air."""
    has_started: bool = False
    cause: tuple[int, str, str] | None = None
    changeovers: list[Changeover] = []

    def note_cause(self, now: int, do: str, what: str) -> None:
        if self.has_started:  # the wait for the first service is no changeover
            self.cause = (now, do, what)

    def hear_controller(self, site: "Outside", name: str) -> None:
        self.last_controller = name
        if self.mode == "trunked":
            self._become(site, "trunked", self.control_channel, name)

    def hear_site_id(self, site: "Outside", channel: int, site_id: int, is_failsoft: bool) -> None:
        if site_id not in (self.site_id, site.scenario.site_id):
            site.note("wrong_site_id", site_id=site_id)
        self.site_id = site_id
        if is_failsoft:
            self._become(site, "failsoft", channel, None)
        else:
            self._become(site, "trunked", channel, self.last_controller)

    def lose_control(self, site: "Outside", is_conventional: bool) -> None:
        self._become(site, "conventional" if is_conventional else "down", None, None)

    def _become(self, site: "Outside", mode: Mode, channel: int | None, controller: str | None) -> None:
        if (mode, channel, controller) == (self.mode, self.control_channel, self.controller):
            return
        self.mode, self.control_channel, self.controller = mode, channel, controller
        self.has_started = True
        site.note("mode", mode=mode, control_channel=channel, controller=controller)
        if mode != "down" and self.cause and site.now < self.cause[0] + _LONGEST_CHANGEOVER:
            at, do, what = self.cause
            # On the way down the ladder it may pass a rung, and then the last one counts.
            if self.changeovers and self.changeovers[-1].at == at:
                self.changeovers.pop()
            self.changeovers.append(Changeover(at, do, what, site.now - at, mode, channel, controller))
