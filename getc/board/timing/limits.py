"""The manual's timings. They are written here, not read from the profile, so that a wrong profile fails."""

import numbers
from collections.abc import Mapping
from typing import NamedTuple

from getc.common.checks import one_of
from getc.common.errors import InvalidValue
from getc.common.text import quoted

WATCHDOG = "watchdog"
WATCHDOG_US = 2_000_000.0

MANUAL_US: dict[str, tuple[float, ...]] = {
    "data_setup": (40.0,),
    "clock_high": (40.0,),
    "data_hold": (40.0,),
    "load_enable": (20_000.0,),
    "reset_release": (5_000.0,),
    "bit_clock": (1e6 / 9600,),
    WATCHDOG: (WATCHDOG_US,),
    "frame_period": (30_000.0,),
    "sync_period": (30_000.0,),
    "sync_pulse": (833.0, 2_500.0),  # with a site controller; in failsoft
}
ONLY_ON_CONTROL_CHANNEL = ("frame_period", "sync_period", "sync_pulse")

# So that a figure exactly on a limit passes, however floats round.
_ROUNDING = 1e-9


class Limit(NamedTuple):
    """Within a tolerance of one of the manual's figures; with no tolerance, at most its figure."""

    manual_us: tuple[float, ...]
    tolerance_percent: float | None

    @property
    def ranges_us(self) -> list[tuple[float, float]]:
        if self.tolerance_percent is None:
            return [(0.0, self.manual_us[0])]
        share = self.tolerance_percent / 100
        return [(figure * (1 - share), figure * (1 + share)) for figure in self.manual_us]

    def excess(self, us: float) -> float:
        """How far a time is beyond the limit, as a share of the manual's figure. Above 0 is a violation."""
        if self.tolerance_percent is None:
            return us / self.manual_us[0] - 1 - _ROUNDING
        error = min(abs(us / figure - 1) for figure in self.manual_us)
        return error - self.tolerance_percent / 100 - _ROUNDING


def limits_with(defaults: Mapping[str, float], changes: Mapping[str, float | str]) -> dict[str, Limit]:
    """Each check's limit, from tolerances in percent."""
    if not isinstance(changes, Mapping):
        raise InvalidValue(f"tolerances map a check's name to a percentage, unlike {quoted(changes)}")
    tolerances = dict(defaults)
    for spelling, value in changes.items():
        if (name := check_name(spelling)) == WATCHDOG:
            raise InvalidValue("the watchdog has no tolerance: at 2 s the board resets")
        tolerances[name] = parse_percent(f"the tolerance of {name}", value)
    return {name: Limit(figures, tolerances.get(name)) for name, figures in MANUAL_US.items()}


def check_name(spelling: object) -> str:
    return one_of("check", spelling.replace("-", "_") if isinstance(spelling, str) else spelling, MANUAL_US)


def parse_percent(what: str, value: object) -> float:
    """Read 2.5, "2.5" or "2,5 %"."""
    number = value
    if isinstance(value, str):
        try:
            number = float(value.strip().removesuffix("%").replace(",", "."))
        except ValueError:
            number = None
    if isinstance(number, numbers.Real) and not isinstance(number, bool) and not number < 0 and number <= 100:
        return abs(float(number))
    raise InvalidValue(f"{what} must be a percentage from 0 to 100, not {quoted(value)}")
