"""The order and pace of scanning, which the model and the worksheet share."""

from collections.abc import Iterable
from math import lcm
from typing import NamedTuple

from getc.radios.mdx.settings import MdxSettings
from getc.radios.simulation.times import MS, SECOND

QUIET_SLOT = 15 * MS
PRIORITY_SAMPLE = 32 * MS
CHANNEL_CHANGE_PAUSE = 2 * SECOND
_BETWEEN_PRIORITIES = 4


def scan_order(channels: Iterable[int], p1: int | None, p2: int | None) -> list[int]:
    """One whole cycle while nothing is being received."""
    priorities = [number for number in (p1, p2) if number is not None]
    others = sorted(set(channels) - set(priorities), reverse=True)
    if not priorities or len(others) <= _BETWEEN_PRIORITIES:
        return priorities + others
    wrapped = others * (lcm(len(others), _BETWEEN_PRIORITIES) // len(others))
    starts = range(0, len(wrapped), _BETWEEN_PRIORITIES)
    return [
        number for start in starts for number in priorities + wrapped[start : start + _BETWEEN_PRIORITIES]
    ]


class Sampling(NamedTuple):
    """While another channel is heard: `usual` so many times, then `other` once."""

    interval: int
    usual: str
    times: int = 1
    other: str | None = None


def priority_sampling(watched: set[str], wrong_guard: set[str], settings: MdxSettings) -> Sampling:
    """The sets hold "P1" and "P2": those to sample, and those last found with the wrong Channel Guard."""
    if watched == {"P1"}:
        return Sampling(2500 * MS if "P1" in wrong_guard else 500 * MS, "P1")
    if watched == {"P2"}:
        return Sampling(5 * SECOND if "P2" in wrong_guard else SECOND, "P2")
    if wrong_guard == {"P1"}:
        return Sampling(SECOND, "P2", settings.p2_samples_between_p1, "P1")
    if wrong_guard == {"P2"}:
        return Sampling(500 * MS, "P1", settings.p1_samples_between_p2, "P2")
    return Sampling(2500 * MS if wrong_guard else 500 * MS, "P1", 2, "P2")
