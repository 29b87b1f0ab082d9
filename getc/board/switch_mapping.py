"""What a ROM loaded for each setting of the switches, and the rule behind that."""

import json
import textwrap
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import groupby, permutations
from typing import Any, NamedTuple

from getc.board.profile import PROFILE_VERSION, Profile
from getc.board.switches import FREQUENCY_POSITIONS, LOWEST_HZ, NAMES, STEP_HZ, Switches
from getc.common.errors import InvalidValue
from getc.common.units import Quantity, format_mhz, parse_frequency_hz

_MOST_ROWS = 64
_MOST_RANGES = 6


class Weight(NamedTuple):
    hz: int
    when: str
    """The side on which the position adds that: "open" or "closed"."""


class SwitchMapping:
    """The result of `find_switch_mapping`. `str()` gives it in words."""

    def __init__(
        self,
        profile: Profile,
        positions: tuple[str, ...],
        table: Mapping[Switches, int | None],
        load: int,
        limit: str,
        reads_switches: bool,
    ) -> None:
        self._profile, self._load, self._limit, self._reads_switches = profile, load, limit, reads_switches
        self.positions = positions
        """Those that were tried in every combination."""
        self.table = dict(table)
        """Each setting's frequency in hertz, or None if it loaded nothing."""
        # A setting's index has a bit for each of `positions`, set if it is open.
        self._settings, self._hz = list(table), list(table.values())
        self._loaded = {index: hz for index, hz in enumerate(self._hz) if hz is not None}
        self.base_hz: int | None = None
        """The frequency to which `weights` add. None if no such sum gives most of the frequencies."""
        self.weights: dict[str, Weight] = {}
        self._exceptions = self._fit()

    def _fit(self) -> list[int]:
        """Set the base and weights, and return the settings that they do not explain."""
        loaded, bits = self._loaded, range(len(self.positions))
        if len(set(loaded.values())) < 2:
            return list(loaded)
        # Firmware may answer all invalid settings with one frequency, which must not outvote the rest.
        counts = Counter(loaded.values())
        fallback, most = counts.most_common(1)[0]
        if most > 2 * counts.most_common(2)[1][1]:
            loaded = {index: hz for index, hz in loaded.items() if hz != fallback}
        steps = []
        for bit in bits:
            pairs = Counter(
                hz - loaded[index ^ 1 << bit]
                for index, hz in loaded.items()
                if index >> bit & 1 and index ^ 1 << bit in loaded
            )
            steps.append(pairs.most_common(1)[0][0] if pairs else 0)
        sums = [0]
        for step in steps:
            sums += [each + step for each in sums]
        all_closed, fits = Counter(hz - sums[index] for index, hz in loaded.items()).most_common(1)[0]
        # So few frequencies would fit some sum whatever they were.
        is_trivial = len(set(loaded.values())) <= 1 + sum(map(bool, steps))
        if fits < 0.9 * len(loaded) or is_trivial or not any(steps):
            return list(self._loaded)
        self.base_hz = all_closed + sum(step for step in steps if step < 0)
        for step, position in sorted(zip(steps, self.positions, strict=True), key=lambda each: abs(each[0])):
            if step:
                self.weights[position] = Weight(abs(step), "open" if step > 0 else "closed")
        return [index for index, hz in self._loaded.items() if hz != all_closed + sums[index]]

    @property
    def agrees(self) -> bool:
        """Whether every setting that is valid both here and by the profile has the profile's frequency."""
        order = self._profile.switches.frequency_code
        pairs = [(hz, replace(self._settings[index], order=order).hz) for index, hz in self._loaded.items()]
        matches = [found == assumed for found, assumed in pairs if assumed is not None]
        return len(matches) > 1 and all(matches)

    @property
    def profile_lines(self) -> list[str] | None:
        """A profile that has this mapping, as TOML. None if no profile can say it."""
        wanted = [Weight(STEP_HZ << bit, "open") for bit in range(len(FREQUENCY_POSITIONS))]
        if self.base_hz != LOWEST_HZ or list(self.weights.values()) != wanted:
            return None
        for names in permutations(NAMES):
            renamed = dict(zip(NAMES, names, strict=True))
            order = [renamed[position[:2]] + position[2:] for position in self.weights]
            if sorted(order) == sorted(FREQUENCY_POSITIONS):
                buffers = {new: getattr(self._profile.switches, old.lower()) for old, new in renamed.items()}
                return [
                    f"version = {PROFILE_VERSION}",
                    "[switches]",
                    *(f'{name.lower()} = "{buffers[name]}"' for name in NAMES),
                    f"frequency_code = {json.dumps(order)}",
                ]
        return None

    def switches_for(self, frequency: Quantity) -> Switches:
        """A setting with which the ROM loaded this frequency."""
        wanted = parse_frequency_hz(frequency)
        if not self._loaded:
            raise InvalidValue(self._nothing_loaded())
        odd = set(self._exceptions)
        if found := [index for index, hz in self._loaded.items() if hz == wanted]:
            return self._settings[min(found, key=lambda index: index in odd)]
        nearest = min(self._loaded.values(), key=lambda hz: abs(hz - wanted))
        raise InvalidValue(
            f"no setting gives {format_mhz(wanted)} MHz on this ROM; the nearest is {format_mhz(nearest)} MHz"
        )

    def as_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        return {
            "positions": list(self.positions),
            "base_hz": self.base_hz,
            "weights": {position: weight._asdict() for position, weight in self.weights.items()},
            "lowest_hz": min(self._loaded.values(), default=None),
            "highest_hz": max(self._loaded.values(), default=None),
            "agrees": self.agrees,
            "profile_lines": self.profile_lines,
            "table": {str(setting): hz for setting, hz in self.table.items()},
        }

    # ---- in words

    def __str__(self) -> str:
        return "\n".join(self._lines()) if self._loaded else self._nothing_loaded()

    def _nothing_loaded(self) -> str:
        if self._reads_switches:
            return f"the ROM reads the switches, but never loads the synthesizer within {self._limit}"
        return f"the ROM neither reads the switches nor loads the synthesizer within {self._limit}"

    def _lines(self) -> Iterator[str]:
        frequencies = set(self._loaded.values())
        yield from _wrapped(
            f"Booted the ROM with all {len(self._hz):,} settings of {' '.join(self.positions)}."
        )
        if others := [position for position in self.positions if position not in FREQUENCY_POSITIONS]:
            yield from _wrapped(
                f"The manual does not give {' '.join(others)} for the frequency, yet they change it."
            )
        yield f"The other positions were as in {self._settings[0]}."
        if self._load > 1:
            yield f"It begins with a fixed frequency, so these are from its load number {self._load}."
        yield ""
        if len(frequencies) == 1:
            yield f"It loads {format_mhz(min(frequencies))} MHz and no other frequency."
        else:
            yield from self._rule()
            span = f"{format_mhz(min(frequencies))} to {format_mhz(max(frequencies))} MHz"
            yield f"Valid range: {span}, {len(frequencies):,} frequencies."
        yield from _wrapped(self._silent_settings())
        yield ""
        yield from self._verdict()

    def _rule(self) -> Iterator[str]:
        if self.base_hz is None:
            yield "The frequency is not a sum of weights. With 0 for closed and 1 for open:"
        else:
            yield f"The frequency is {format_mhz(self.base_hz)} MHz, plus:"
            for position, weight in self.weights.items():
                yield f"  {position} {weight.when:<6}  {format_mhz(weight.hz):>8} MHz"
            if idle := [position for position in self.positions if position not in self.weights]:
                yield from _wrapped(f"No weight was seen for {' '.join(idle)}.")
            if self._exceptions:
                yield f"{len(self._exceptions):,} of the settings break that rule:"
        if (
            len(self._exceptions) > 1
            and len(same := {self._loaded[index] for index in self._exceptions}) == 1
        ):
            yield f"  all load {format_mhz(same.pop())} MHz"
            return
        rows = self._distinct(self._exceptions)
        yield from (f"  {text}  {format_mhz(hz)} MHz" for text, hz in rows[:_MOST_ROWS])
        if len(rows) > _MOST_ROWS:
            yield f"  and {len(rows) - _MOST_ROWS:,} more, which --json lists"

    def _distinct(self, indexes: list[int]) -> list[tuple[str, int]]:
        """Settings with an x for each position that never matters, and their frequencies."""
        idle = [
            position
            for bit, position in enumerate(self.positions)
            if all(hz == self._hz[index ^ 1 << bit] for index, hz in enumerate(self._hz))
        ]
        rows = {}
        for index in indexes:
            groups = {
                name: list(group[3:])
                for name, group in zip(NAMES, str(self._settings[index]).split(), strict=True)
            }
            for position in idle:
                groups[position[:2]][int(position[3]) - 1] = "x"
            rows[" ".join(f"{name}={''.join(marks)}" for name, marks in groups.items())] = self._loaded[index]
        return list(rows.items())

    def _silent_settings(self) -> str:
        count = len(self._hz) - len(self._loaded)
        if not count:
            return "Every setting loads the synthesizer."
        text = f"{count:,} of the settings load nothing within {self._limit}"
        if self.base_hz is None:
            return f"{text}."
        by_rule = sorted((self._by_rule(setting), hz is None) for setting, hz in self.table.items())
        runs = [
            [hz for hz, _ in run] for is_silent, run in groupby(by_rule, lambda each: each[1]) if is_silent
        ]
        if len(runs) > _MOST_RANGES or len(self.weights) < len(self.positions):
            return f"{text}."
        spans = (" to ".join(dict.fromkeys(map(format_mhz, (run[0], run[-1])))) for run in runs)
        return f"{text}: those that would be {', '.join(spans)} MHz."

    def _by_rule(self, setting: Switches) -> int:
        weights = self.weights.items()
        return (self.base_hz or 0) + sum(
            hz for at, (hz, when) in weights if setting.is_open(at) == (when == "open")
        )

    def _verdict(self) -> Iterator[str]:
        whose = "our assumption" if self._profile.switches == Profile.load().switches else "your profile"
        if self.agrees:
            yield f"This agrees with {whose}."
        elif lines := self.profile_lines:
            yield f"This differs from {whose}. Put these lines in a file for --profile:"
            yield from ("", *lines)
        else:
            yield from _wrapped(
                f"This differs from {whose}, and a profile cannot express it. "
                "Add --freq to get a setting, and give that to getc run --switches."
            )


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, 80, break_on_hyphens=False)
