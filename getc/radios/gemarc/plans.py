"""The six channel plans (Tables 10 to 14), as the codec of a frequency PROM's byte."""

from dataclasses import dataclass

from getc.common.errors import InvalidValue
from getc.common.units import format_mhz
from getc.radios.sheets.codecs import Value, megahertz, names, nearest_steps, read_hz, the_nearest

STEP_HZ = 25_000
CHANNELS = 200
RECEIVE_OFFSET_HZ = 45_000_000
_TEST_STEPS = (0x00, 0x64, 0xC7)


@dataclass(frozen=True)
class Plan:
    name: str
    lowest_hz: int
    fill: int
    """The code of the lowest frequency, which also fills unused locations."""
    hint = "transmit MHz"

    @property
    def test_codes(self) -> bytes:
        return bytes(self.fill + steps for steps in _TEST_STEPS)

    def hz(self, code: int) -> int | None:
        return self.lowest_hz + (code - self.fill) * STEP_HZ if 0 <= code - self.fill < CHANNELS else None

    def channel_number(self, hz: int) -> int:
        return CHANNELS - (hz - self.lowest_hz) // STEP_HZ

    def holds(self, hz: int) -> bool:
        return hz in range(self.lowest_hz, self.lowest_hz + CHANNELS * STEP_HZ, STEP_HZ)

    def decode(self, code: int) -> Value | None:
        return None if (hz := self.hz(code)) is None else megahertz(hz)

    def encode(self, value: object) -> int:
        hz = read_hz(value)
        steps = (hz - self.lowest_hz) // STEP_HZ
        if self.holds(hz):
            return steps + self.fill
        nearest = [format_mhz(self.lowest_hz + n * STEP_HZ) for n in nearest_steps(steps, 0, CHANNELS - 1)]
        message = f"{format_mhz(hz)} MHz is not in plan {self.name}; {the_nearest([*nearest], 'MHz')}"
        if self.holds(hz - RECEIVE_OFFSET_HZ):
            message += f"; if that is the receive frequency, give {format_mhz(hz - RECEIVE_OFFSET_HZ)}"
        elif others := [plan.name for plan in PLANS.values() if plan.holds(hz)]:
            message += f"; it is in plan {' and '.join(others)}"
        raise InvalidValue(message)


PLANS = {
    plan.name: plan
    for plan in (
        Plan("USA-1", 816_012_500, 0),
        Plan("USA-1,ZT", 816_012_500, 2),
        Plan("USA-2", 811_012_500, 4),
        Plan("USA-3", 806_012_500, 0),
        Plan("Australia", 820_012_500, 0),
        Plan("Mexico", 811_000_000, 4),
    )
}
PLAN_NAMES = names(*PLANS, aliases={"ZT": "USA-1,ZT"})
