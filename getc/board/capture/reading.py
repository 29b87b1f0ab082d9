"""Takes a capture's edges through the meter and the load decoder, in constant memory."""

import warnings
from collections.abc import Mapping
from itertools import chain

import numpy as np

from getc.board.capture.channels import CLOCK, LOAD, SYNTH_LINES, choose_channels
from getc.board.capture.edges import Changes, GlitchFilter
from getc.board.capture.loads import PAUSE_US, LoadDecoder
from getc.board.capture.opening import open_capture
from getc.board.capture.source import Rows
from getc.board.capture.survey import Side, survey
from getc.board.timing.limits import Limit
from getc.board.timing.meter import Meter
from getc.common.errors import InputWarning
from getc.common.files import StrPath, display_name

SLOWEST_DECODED_US = 18.0  # two samples in the shortest lawful clock pulse
_LONGEST_GLITCH_US = 2.0  # a write to a latch takes 2.17 us


class Reading:
    """All that one file shows. Ticks are the file's own."""

    def __init__(
        self,
        path: StrPath,
        signals: Mapping[str, str | int | None],
        side: Side | None,
        sample_rate: float | None,
    ) -> None:
        self._path, self._sample_rate = path, sample_rate
        with open_capture(path, sample_rate) as source:
            self._chosen = chosen = choose_channels(source.names, signals)
            self.us_per_tick = 1e6 / source.ticks_per_second
            changes = Changes(source.rows(list(chosen.values())), list(chosen))
            first_look = survey(changes, list(chosen), self.us_per_tick)
        self.format = source.format
        self.channels = {signal: source.names[place] for signal, place in chosen.items()}
        self.apparent_side = first_look.side
        self.side = side or first_look.side
        self.is_rate_stated = source.sample_rate is not None
        self.sample_us = (
            1e6 / source.sample_rate if source.sample_rate else first_look.grid_ticks * self.us_per_tick
        )
        self.sample_us = max(self.sample_us, self.us_per_tick)
        self.decoder: LoadDecoder | None = None

    def measure(self, limits: Mapping[str, Limit], reference_hz: int) -> None:
        signals = list(self._chosen)
        inverted = sum(1 << n for n, name in enumerate(signals) if self.side == "j6" and name in SYNTH_LINES)
        one_sample_us = 1.5 * self.sample_us if self.sample_us <= SLOWEST_DECODED_US else 0
        longest_glitch = max(_LONGEST_GLITCH_US, one_sample_us) / self.us_per_tick
        with open_capture(self._path, self._sample_rate) as source:
            self.changes = Changes(source.rows(list(self._chosen.values())), signals)
            blocks = (Rows(ticks, words ^ inverted) for ticks, words in self.changes)
            first = next(blocks)
            start, word = self.changes.start, int(first.words[0])
            levels = {name: word >> place & 1 for place, name in enumerate(signals)}
            # A pulse under way at the start proves nothing, since the board may be off.
            self.meter = Meter(
                limits,
                source.ticks_per_second,
                {"reset": levels.get("reset", 0)},
                start,
                sample_ticks=self.sample_us / self.us_per_tick,
            )
            if levels.keys() >= set(SYNTH_LINES) and self.sample_us <= SLOWEST_DECODED_US:
                self.decoder = LoadDecoder(levels, start * self.us_per_tick, reference_hz)
            glitch_filter = GlitchFilter(signals, longest_glitch, word)
            self._follow(glitch_filter, chain([first], blocks), signals)
        if source.cut_line:
            message = f"{display_name(self._path)}: is cut short in line {source.cut_line}, which is left out"
            warnings.warn(message, InputWarning, stacklevel=2)
        self.meter.finish(self.changes.end)
        self.glitches = {name: flaws for name, flaws in glitch_filter.glitches.items() if flaws.count}

    def _follow(self, glitch_filter: GlitchFilter, blocks: "chain[Rows]", signals: list[str]) -> None:
        edge, decoder, us_per_tick = self.meter.edge, self.decoder, self.us_per_tick
        word_ends: int | None = None
        pause = None if LOAD in signals else round(PAUSE_US / us_per_tick)
        bit_clock_edges = 0
        for ticks, places, levels in glitch_filter.edges(blocks):
            if "bit_clock" in signals:  # the meter wants only its first two rises
                is_clock = places == signals.index("bit_clock")
                kept = ~is_clock | (np.cumsum(is_clock) + bit_clock_edges <= 4)
                bit_clock_edges += int(is_clock.sum())
                ticks, places, levels = ticks[kept], places[kept], levels[kept]
            for tick, place, level in zip(ticks.tolist(), places.tolist(), levels.tolist(), strict=True):
                name = signals[place]
                if pause:  # without LD EN, only a pause shows the end of a word
                    if word_ends is not None and tick > word_ends:
                        edge(word_ends, LOAD, 0)
                        word_ends = None
                    if name == CLOCK:
                        word_ends = tick + pause
                edge(tick, name, level)
                if decoder and name in SYNTH_LINES:
                    decoder.edge(tick * us_per_tick, name, level)
