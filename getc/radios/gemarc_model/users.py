"""The people who work the radios: a scenario's events, and random traffic."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from getc.common.errors import InvalidValue
from getc.common.text import quoted, unknown_name
from getc.common.toml_table import Reader, choice, number, placed, plain_key, read_table, whole
from getc.radios.gemarc_model.programming import Group, read_busy_tone
from getc.radios.gemarc_model.radio import Radio
from getc.radios.gemarc_model.repeater import Repeater
from getc.radios.simulation.stage import Stage
from getc.radios.simulation.times import MS, SECOND, read_length

_USUAL_LENGTH = 3 * SECOND
_HOUR = 3600 * SECOND

_CONTROLS: dict[str, Callable[[Radio], None]] = {
    "off-hook": Radio.go_off_hook,
    "on-hook": Radio.go_on_hook,
    "press": Radio.press,
    "release": Radio.release,
    "power-off": Radio.power_off,
    "power-on": Radio.power_on,
}
_OWN_KEYS = {
    "call": ("group", "length"),
    "talk": ("length",),
    **dict.fromkeys(_CONTROLS, ()),
    "off-hook": ("group",),
    "select": ("group", "area", "busy_tone"),
    "fail": (),
    "repair": (),
}
_read_action = choice("action", list(_OWN_KEYS))


def read_name(value: Any) -> str:
    if type(value) not in (str, int) or not str(value).strip():
        raise InvalidValue(f"expected a name, not {quoted(value)}")
    return str(value).strip()


def _member_reader(what: str, members: Mapping[str, Any]) -> Reader[Any]:
    def read(value: Any) -> Any:
        name = read_name(value)
        for spelling in (name, f"{what} {name}"):
            if spelling in members:
                return members[spelling]
        raise unknown_name(what, name, members)

    return read


def _group_reader(radio: Radio) -> Reader[Group]:
    def read(value: Any) -> Group:
        if not isinstance(value, str) or value.strip().lower() != "special":
            return radio.programming.groups[whole(1, len(radio.programming.groups))(value) - 1]
        if radio.programming.special_call is None:
            raise InvalidValue(f"{quoted(radio.name)} has no special call")
        return radio.programming.special_call

    return read


@dataclass(frozen=True)
class Traffic:
    calls_per_hour: float
    length: int = _USUAL_LENGTH


def read_traffic(table: Any) -> Traffic:
    readers = {"calls_per_hour": number(0.01, 100_000), "length": read_length}
    return Traffic(**read_table(table, readers, ["calls_per_hour"]))


class Users:
    def __init__(self, stage: Stage, radios: Sequence[Radio], repeaters: Sequence[Repeater]) -> None:
        self._stage, self._clock, self._radios = stage, stage.clock, radios
        self._read_radio = _member_reader("radio", {radio.name: radio for radio in radios})
        self._read_repeater = _member_reader("repeater", {repeater.name: repeater for repeater in repeaters})
        self._talks: dict[Radio, object] = {}
        """What each user is in the middle of. A later event takes its place."""

    def schedule(self, table: Any) -> None:
        """Read one [[event]]."""
        given = (
            {plain_key(key): value for key, value in table.items()} if isinstance(table, Mapping) else table
        )
        action = self._read_key(given, "do", _read_action)
        readers: dict[str, Reader[Any]] = {"at": self._stage.read_moment, "do": str}
        if action in ("fail", "repair"):
            values = read_table(table, readers | {"repeater": self._read_repeater}, ["at", "repeater"])
            self._clock.at(values["at"], values["repeater"].set_failed, action == "fail")
            return
        radio: Radio = self._read_key(given, "radio", self._read_radio)
        own: dict[str, Reader[Any]] = {
            "group": _group_reader(radio),
            "length": read_length,
            "area": whole(1, len(radio.programming.originate_areas)),
            "busy_tone": read_busy_tone,
        }
        values = read_table(
            table, readers | {"radio": str} | {key: own[key] for key in _OWN_KEYS[action]}, ["at"]
        )
        if "busy_tone" in values and not radio.programming.switchable_busy_tone:
            error = InvalidValue(f"{quoted(radio.name)} does not have the switchable busy tone")
            raise placed(error, "busy_tone", "busy_tone")
        self._clock.at(values["at"], self._act, action, radio, values)

    @staticmethod
    def _read_key(given: Any, key: str, reader: Reader[Any]) -> Any:
        """For a key that decides which others are allowed."""
        alone = {key: given[key]} if isinstance(given, Mapping) and key in given else {}
        return read_table(alone if isinstance(given, Mapping) else given, {key: reader}, [key])[key]

    def _act(self, action: str, radio: Radio, values: Mapping[str, Any]) -> None:
        radio.group, radio.busy_hz = values.get("group", radio.group), values.get("busy_tone", radio.busy_hz)
        if "area" in values:
            radio.select_area(values["area"] - 1)
        if action == "select":
            return
        self._talks.pop(radio, None)
        radio.when_connected = radio.when_ended = None
        if action == "call":
            self._call(radio, values.get("length", _USUAL_LENGTH))
        elif action == "talk":
            self._talk(radio, values.get("length", _USUAL_LENGTH), radio.release)
        else:
            _CONTROLS[action](radio)

    def _call(self, radio: Radio, length: int) -> None:
        """Lift the microphone, talk once the channel is ready, and hang up."""
        radio.go_on_hook()
        if radio.mode == "off":
            return

        def hang_up() -> None:
            self._talks.pop(radio, None)
            radio.go_on_hook()

        radio.when_connected, radio.when_ended = lambda: self._talk(radio, length, hang_up), hang_up
        radio.go_off_hook()

    def _talk(self, radio: Radio, length: int, finish: Callable[[], None]) -> None:
        self._talks[radio] = talk = object()
        radio.press()
        self._clock.after(length, lambda: finish() if self._talks.get(radio) is talk else None)

    def start_traffic(self, traffic: Traffic) -> None:
        random = self._stage.random
        self._clock.after(
            round(random.expovariate(traffic.calls_per_hour / _HOUR)), self._random_call, traffic
        )

    def _random_call(self, traffic: Traffic) -> None:
        """A user who is in a call already places no other."""
        random = self._stage.random
        radio = random.choice(self._radios)
        groups = [group for group in radio.programming.groups if group.originate]
        if (
            groups
            and radio.mode == "idle"
            and not (radio.is_off_hook or radio.is_pressed or radio.is_retrying)
        ):
            radio.group = random.choice(groups)
            self._call(radio, max(round(random.expovariate(1 / traffic.length)), MS))
        self.start_traffic(traffic)
