"""sigrok's session file: a zip of an INI file and numbered chunks of raw samples."""

import configparser
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import BinaryIO

import numpy as np

from getc.board.capture.source import Rows, Source, Unreadable, changing, read_rate
from getc.common.text import quoted

_BLOCK_SAMPLES = 2**18
_LARGEST_METADATA = 2**20
_WIDEST_SAMPLE = 64


@contextmanager
def _unzipping(place: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise Unreadable(f"{place} is damaged or cut short ({error})") from None


class SigrokSource(Source):
    format = "sigrok"

    def __init__(self, file: BinaryIO, sample_rate: float | None) -> None:
        with _unzipping("the zip archive"):
            self._zip = zipfile.ZipFile(file)
        device = self._device()
        self.sample_rate = sample_rate or read_rate(device.get("samplerate", ""))
        if self.sample_rate is None:
            raise Unreadable("metadata: no sample rate; give one, as in --sample-rate 1MHz")
        self.ticks_per_second = self.sample_rate
        probes = {
            int(key[5:]) - 1: device[key] for key in device if re.fullmatch(r"probe[1-9][0-9]{0,3}", key)
        }
        if not probes:
            raise Unreadable("metadata: no logic channels")
        self._bits, self.names = list(probes), list(probes.values())
        size = device.get("unitsize", "")
        if not re.fullmatch("[0-9]{1,2}", size) or not max(probes) // 8 < int(size) <= _WIDEST_SAMPLE:
            raise Unreadable(f"metadata: unitsize {quoted(size)} does not fit the channels")
        self._sample_bytes = int(size)
        self._chunks = self._chunk_names(device.get("capturefile", "logic-1"))

    def _device(self) -> configparser.SectionProxy:
        if "metadata" not in self._zip.namelist():
            raise Unreadable("a zip archive, but not sigrok's; from Saleae Logic, export raw data as CSV")
        with _unzipping("metadata"), self._zip.open("metadata") as member:
            text = member.read(_LARGEST_METADATA).decode(errors="replace")
        parser = configparser.ConfigParser(interpolation=None, strict=False)
        try:
            parser.read_string(text)
            return parser["device 1"]
        except (configparser.Error, KeyError):
            raise Unreadable("metadata: no readable [device 1] section") from None

    def _chunk_names(self, stem: str) -> list[str]:
        present = set(self._zip.namelist())
        if stem in present:  # version 1
            return [stem]
        count = sum(name.startswith(f"{stem}-") for name in present)
        names = [f"{stem}-{number + 1}" for number in range(max(count, 1))]
        if missing := [name for name in names if name not in present]:
            raise Unreadable(f"chunk {quoted(missing[0])} of the samples is missing")
        return names

    def rows(self, channels: Sequence[int]) -> Iterator[Rows]:
        bits = [self._bits[channel] for channel in channels]
        masks = {bit // 8: sum(1 << x % 8 for x in bits if x // 8 == bit // 8) for bit in bits}
        start = 0
        for block in self._blocks():
            samples = np.frombuffer(block, np.uint8).reshape(-1, self._sample_bytes)
            marks = [changing(samples[:, byte] & mask) for byte, mask in masks.items()]
            kept = np.flatnonzero(np.logical_or.reduce(marks))
            words = np.zeros(len(kept), np.int64)
            for place, bit in enumerate(bits):
                words |= (samples[kept, bit // 8] >> bit % 8 & 1).astype(np.int64) << place
            yield Rows(kept + start, words)
            start += len(samples)

    def _blocks(self) -> Iterator[bytes]:
        rest = b""
        for name in self._chunks:
            with _unzipping(f"chunk {quoted(name)}"), self._zip.open(name) as member:
                while piece := member.read(_BLOCK_SAMPLES * self._sample_bytes):
                    data = rest + piece
                    whole = len(data) - len(data) % self._sample_bytes
                    rest = data[whole:]
                    if whole:
                        yield data[:whole]
