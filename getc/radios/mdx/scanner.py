"""Where a scanning MDX has its receiver: sweeping, stopped on a call, or in the hang time."""

from bisect import bisect_right
from itertools import accumulate
from typing import TYPE_CHECKING

from getc.radios.mdx import scan_rules
from getc.radios.simulation.clock import Timer
from getc.radios.simulation.times import MS

if TYPE_CHECKING:
    from getc.radios.mdx.radio import Mdx


class Scanner:
    """A sweep costs nothing: its place is worked out when a carrier changes.

    A slot or a sample finds only the carrier that was there when it began.
    """

    def __init__(self, radio: "Mdx") -> None:
        self._radio, self._clock = radio, radio.stage.clock
        self.state = "halted"
        self.channel: int | None = None
        """Where it has stopped."""
        self.is_sampling = False
        self.skipped: set[int] = set()
        self._timer: Timer | None = None
        self._sample_timer: Timer | None = None
        self._order: list[int] = []
        self._slots: list[tuple[int, bool]] = []
        self._index, self._slot_end, self._slot_finds = 0, 0, False
        self._wrong_guard: set[str] = set()
        self._usual_samples = 0
        self._last_sampled = ""

    def _is_active(self, number: int) -> bool:
        carrier, programming = self._radio.carrier_on(number), self._radio.programming
        if carrier is None or not programming.checks_guard(number):
            return carrier is not None
        return carrier.has_guard(programming.channels[number].rx_guard)

    def _look(self, number: int, quick: int) -> tuple[int, bool]:
        """How long a look at a channel takes, and whether it finds a call."""
        is_slow = self._radio.carrier_on(number) is not None and self._radio.programming.checks_guard(number)
        return self._radio.settings.guard_check if is_slow else quick, self._is_active(number)

    def _enter(self, state: str, channel: int | None) -> None:
        if self._timer is not None:
            self._timer.cancel()
        is_moving = channel != self.channel or "halted" in (state, self.state)
        self.state, self.channel = state, channel
        if is_moving:
            if self._sample_timer is not None:
                self._sample_timer.cancel()
            self.is_sampling, self._wrong_guard, self._usual_samples = False, set(), 0
            if state in ("stopped", "hang"):
                self._plan_sample(self._clock.now)

    def halt(self, channel: int | None = None) -> None:
        self._enter("halted", channel)

    def sweep(self) -> None:
        self._enter("sweeping", None)
        priorities = self._radio.priorities
        channels = (self._radio.scan_list.members | {self._radio.selected}) - self.skipped
        self._order = scan_rules.scan_order(channels, priorities.get("P1"), priorities.get("P2"))
        self._index, self._slot_end, self._slot_finds = -1, self._clock.now, False
        self._plan_stop()

    def stay(self, channel: int, pause: int) -> None:
        """Wait on a channel, and sweep again unless it is active by the end of the pause."""
        if self._is_active(channel):
            self._enter("stopped", channel)
        else:
            self._enter("hang", channel)
            self._timer = self._clock.after(pause, self._resume)

    def _resume(self) -> None:
        self._radio.report("scan_resumed", "resumes scanning")
        self.sweep()
        self._radio.refresh()

    def carrier_changed(self) -> None:
        if self.state == "sweeping":
            self._catch_up()
            self._plan_stop()
        elif self.channel is not None and self.state == (
            "hang" if self._is_active(self.channel) else "stopped"
        ):
            self.stay(self.channel, self._radio.programming.scan.hang_time)

    def _coming_slots(self) -> list[tuple[int, bool]]:
        return self._slots[self._index + 1 :] + self._slots[: self._index + 1]

    def _catch_up(self) -> None:
        if self._clock.now <= self._slot_end or not self._order:
            return
        ends = list(accumulate(length for length, _ in self._coming_slots()))
        cycles, into = divmod(self._clock.now - self._slot_end, ends[-1])
        ahead = bisect_right(ends, into)
        self._index = (self._index + 1 + ahead) % len(self._order)
        self._slot_end += cycles * ends[-1] + ends[ahead]
        self._slot_finds = self._slots[self._index][1]

    def _plan_stop(self) -> None:
        looks = {number: self._look(number, scan_rules.QUIET_SLOT) for number in set(self._order)}
        self._slots = [looks[number] for number in self._order]
        self._slot_finds = self._slot_finds and self._slots[self._index][1]
        if self._timer is not None:
            self._timer.cancel()
        end = self._slot_end
        for index, (length, finds) in enumerate([(0, self._slot_finds), *self._coming_slots()], self._index):
            end += length
            if finds:
                self._timer = self._clock.at(end, self._stop, self._order[index % len(self._order)])
                return

    def _stop(self, channel: int) -> None:
        self._radio.report("scan_stopped", f"stops on channel {channel}", channel=channel)
        self._enter("stopped", channel)
        self._radio.refresh()

    def _watched(self) -> dict[str, int]:
        priorities = self._radio.priorities
        if self.channel == priorities.get("P1"):
            return {}
        return {rank: number for rank, number in priorities.items() if number != self.channel}

    def _plan_sample(self, last_start: int) -> None:
        if not (watched := self._watched()):
            return
        sampling = scan_rules.priority_sampling(set(watched), self._wrong_guard, self._radio.settings)
        is_due = self._last_sampled == sampling.usual and self._usual_samples >= sampling.times
        rank = sampling.other if is_due and sampling.other else sampling.usual
        self._sample_timer = self._clock.at(last_start + sampling.interval, self._sample, rank, watched[rank])

    def _sample(self, rank: str, channel: int) -> None:
        self._usual_samples = self._usual_samples + 1 if rank == self._last_sampled else 1
        self._last_sampled, self.is_sampling = rank, True
        length, finds = self._look(channel, scan_rules.PRIORITY_SAMPLE)
        self._wrong_guard.discard(rank)
        if not finds and self._radio.carrier_on(channel) is not None:
            self._wrong_guard.add(rank)
        self._radio.report("priority_sample", priority=rank, channel=channel, ms=length / MS)
        self._sample_timer = self._clock.after(length, self._end_sample, channel, finds, self._clock.now)
        self._radio.refresh()

    def _end_sample(self, channel: int, finds: bool, start: int) -> None:
        self.is_sampling = False
        if finds and self._is_active(channel):
            self._stop(channel)
        else:
            self._plan_sample(start)
            self._radio.refresh()
