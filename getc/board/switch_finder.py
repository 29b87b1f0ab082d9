"""Finds how a ROM turns the DIP switches into a frequency, by booting it with each setting."""

import os
import random
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Event

from getc.board.board import Board
from getc.board.memory_map import SWITCH_BUFFERS
from getc.board.profile import ProfileSource
from getc.board.switch_mapping import SwitchMapping
from getc.board.switches import DEFAULT_CHANNEL, FREQUENCY_POSITIONS, POSITIONS, Switches
from getc.common.errors import InvalidValue
from getc.common.images import ImageSource
from getc.mcs51.clock import Time
from getc.mcs51.events import Access

DEFAULT_LIMIT = "1s"

_MOST_POSITIONS = 14
_MOST_LOADS = 4
_MOST_THREADS = 4
_PROBES = 16
_RANDOM_SETTINGS = 256
_LONGEST_INSTRUCTION = 4

# Settings are words here: S1-1 is bit 0 and S3-8 is bit 23.
_MASKS = {position: 1 << bit for bit, position in enumerate(POSITIONS)}
_Results = dict[int, int | None]


def find_switch_mapping(
    image: ImageSource | None = None,
    *,
    channel: int = DEFAULT_CHANNEL,
    invert: bool = True,
    failsoft: bool = False,
    within: Time = DEFAULT_LIMIT,
    profile: ProfileSource | None = None,
    cpu: str = "8031",
    format: str | None = None,
    half: str | None = None,
) -> SwitchMapping:
    """Boot a ROM with each setting, for at most `within` of emulated time, and note what it loads."""
    board = Board(image, profile=profile, cpu=cpu, format=format, half=half)
    limit = board.clock.cycles(within)
    if not limit:
        raise InvalidValue("the time for each boot must be more than 0")
    usual = Switches.for_channel("850", channel, invert=invert, failsoft=failsoft)
    background = usual.s1 | usual.s2 << 8 | usual.s3 << 16
    boots = _Boots(board, limit)
    # Some firmware parks the synthesizer on a fixed frequency first.
    for load in range(1, _MOST_LOADS + 1):
        positions, results = _survey(boots, background, load)
        frequencies = set(results.values()) - {None}
        if load == 1 or len(frequencies) > 1:
            table = {_switches(word): hz for word, hz in results.items()}
            mapping = SwitchMapping(
                board.profile, positions, table, load, board.clock.format(limit), boots.reads_switches
            )
        if len(frequencies) != 1:
            break
    return mapping


def _survey(boots: "_Boots", background: int, load: int) -> tuple[tuple[str, ...], _Results]:
    """The manual's positions, or else those that turn out to matter, and what each setting loads."""
    noise = random.Random(0)
    results = boots.run(_settings(background, FREQUENCY_POSITIONS), load)
    working = _working(results) or _working(
        boots.run((noise.getrandbits(24) for _ in range(_RANDOM_SETTINGS)), load)
    )
    probes = noise.sample(working, min(len(working), _PROBES))
    moved = boots.run((word ^ mask for word in probes for mask in (0, *_MASKS.values())), load)
    positions = tuple(
        position
        for position, mask in _MASKS.items()
        if any(moved[word ^ mask] not in (None, moved[word]) for word in probes)
    )
    if not working or (_working(results) and set(positions) <= set(FREQUENCY_POSITIONS)):
        return FREQUENCY_POSITIONS, results
    if len(positions) > _MOST_POSITIONS:
        raise InvalidValue(
            f"{len(positions)} positions change this ROM's frequency, too many to try: {' '.join(positions)}"
        )
    if set(positions) <= set(FREQUENCY_POSITIONS):
        positions = FREQUENCY_POSITIONS
    results = boots.run(_settings(background, positions), load)
    if not _working(results):
        results = boots.run(_settings(_nearest_working(boots, probes[0], background, load), positions), load)
    return positions, results


def _nearest_working(boots: "_Boots", word: int, wanted: int, load: int) -> int:
    """Move each position to where it is wanted, unless the ROM then loads nothing."""
    for mask in _MASKS.values():
        if (word ^ wanted) & mask and _working(boots.run([word ^ mask], load)):
            word ^= mask
    return word


def _working(results: _Results) -> list[int]:
    return [word for word, hz in results.items() if hz is not None]


def _settings(background: int, positions: Sequence[str]) -> list[int]:
    words = [background & ~sum(_MASKS[position] for position in positions)]
    for position in positions:
        words += [word | _MASKS[position] for word in words]
    return words


def _switches(word: int) -> Switches:
    return Switches(word & 0xFF, word >> 8 & 0xFF, word >> 16)


class _Boots:
    """Every boot is alike until the ROM first reads a switch, so each goes on from a snapshot taken there."""

    def __init__(self, board: Board, limit: int) -> None:
        self._board, self._limit = board, limit
        power_on, reads = board.snapshot(), list[int]()
        ignored = board.profile.addresses.latch_ignores

        def note(access: Access) -> None:
            if access.address & ~ignored in SWITCH_BUFFERS:
                reads.append(access.cycle)
                board.stop()

        first = min(SWITCH_BUFFERS)
        with board.on_access("xram", first, note, access="read", length=0x10000 - first):
            board.run(limit)
        self.reads_switches = bool(reads)
        common = (reads[0] if reads else board.cycles) - 2 * _LONGEST_INSTRUCTION
        board.restore(power_on)
        self._early_loads: list[int] = []
        with board.on_event("synth_load", lambda event: self._early_loads.append(event.hz)):
            board.run(max(common, 0))
        self._start = replace(board.snapshot(), _events=())

    def run(self, words: Iterable[int], load: int) -> _Results:
        """The frequency of each setting's first load, or second, and so on."""
        settings, given_up = list(dict.fromkeys(words)), Event()
        if load <= len(self._early_loads):
            return dict.fromkeys(settings, self._early_loads[load - 1])
        count = min(os.cpu_count() or 1, _MOST_THREADS)
        results: _Results = dict.fromkeys(settings)

        def work(share: list[int]) -> None:
            board = self._board._twin()
            for word in share:
                if not given_up.is_set():
                    results[word] = self._boot(board, word, load - len(self._early_loads))

        with ThreadPoolExecutor(count) as pool:
            try:
                list(pool.map(work, [settings[start::count] for start in range(count)]))
            finally:
                given_up.set()  # so that Ctrl-C does not wait for the rest
        return results

    def _boot(self, board: Board, word: int, load: int) -> int | None:
        board.restore(self._start)
        board.switches = _switches(word)
        loads: list[int] = []
        with board.on_event("synth_load", lambda event: loads.append(event.hz)):
            board._rig.run(self._limit, done=lambda: len(loads) >= load)
        return loads[load - 1] if len(loads) >= load else None
