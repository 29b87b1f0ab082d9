"""A scenario once it has been read and checked. Times are in machine cycles."""

from typing import Any, Literal

from msgspec import Struct

CYCLES_PER_SECOND = 921_600

MOST_CHANNELS = 20
DOWNLINK = 26
CONSOLE_END = 28
HIGHEST_SITE_ID = 31
HIGHEST_RADIO = 16_383
HIGHEST_GROUP = 2_047
MOST_EVENTS = 100_000
LONGEST_DURATION = 24 * 3600 * CYCLES_PER_SECOND

Service = Literal["voice", "data", "voice-guard"]
Destination = Literal["group", "radio", "telephone", "console"]
Trunking = Literal["transmission", "message", "auto"]
Part = Literal[
    "site-controllers",
    "master-controller",
    "backup-controller",
    "master-link",
    "backup-link",
    "backup-serial-link",
    "sync-line",
    "telephone-line",
    "board",
    "control-channel",
    "synthesizer",
]


class Action(Struct, frozen=True, kw_only=True, tag_field="do"):
    at: int


class PlaceCall(Action, frozen=True, tag="call"):
    radio: int
    """0 is the console."""
    to: Destination
    callee: int = 0
    service: Service = "voice"
    emergency: bool = False
    length: int = CYCLES_PER_SECOND
    """0 stands for the length of `voice`, until a site has measured that."""
    voice: str | None = None


class Fail(Action, frozen=True, tag="fail"):
    what: Part
    channel: int | None = None
    """None is all of them."""


class Repair(Action, frozen=True, tag="repair"):
    what: Part
    channel: int | None = None


class Patch(Action, frozen=True, tag="patch"):
    patch: int
    groups: tuple[int, ...]
    """Empty to end the patch."""


class Identify(Action, frozen=True, tag="identify"):
    channel: int | None = None


class AskSite(Action, frozen=True, tag="ask-site"):
    pass


AnyAction = PlaceCall | Fail | Repair | Patch | Identify | AskSite


class BoardSetup(Struct, frozen=True):
    channel: int
    image: str | None = None
    frequency: int | None = None
    failsoft: bool = False
    jumpers: dict[str, Any] = {}
    profile: str | None = None


class Radio(Struct, frozen=True):
    """One that listens. A radio need not be declared in order to call."""

    id: int
    group: int | None = None
    switched_on: int = 0
    conventional_channel: int | None = None


class Traffic(Struct, frozen=True):
    calls_per_second: float = 1.0
    radios: int = 100
    groups: int = 20
    length: int = 2 * CYCLES_PER_SECOND
    start: int = CYCLES_PER_SECOND // 2
    stop: int | None = None
    # The shares of calls that are not ordinary voice calls from a radio to its group.
    to_radio: float = 0.0
    to_telephone: float = 0.0
    to_console: float = 0.0
    from_console: float = 0.0
    data: float = 0.0
    voice_guard: float = 0.0
    emergency: float = 0.0


class BitErrors(Struct, frozen=True):
    """The chance that a bit is wrong."""

    inbound: float = 0.0
    outbound: float = 0.0
    telephone_line: float = 0.0


class Scenario(Struct, frozen=True):
    site_id: int = 1
    channels: int = 5
    duration: int = 5 * CYCLES_PER_SECOND
    seed: int = 0
    downlink: bool = True
    trunking: Trunking = "transmission"
    call_sign: str = "GETC"
    bit_errors: BitErrors = BitErrors()
    traffic: Traffic | None = None
    boards: tuple[BoardSetup, ...] = ()
    radios: tuple[Radio, ...] = ()
    events: tuple[AnyAction, ...] = ()
    """In order of time."""
