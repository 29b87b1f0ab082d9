"""A scenario that has been played."""

from itertools import groupby, pairwise
from typing import Any

from getc.common.checks import one_of
from getc.common.files import StrPath, atomic_write
from getc.radios.simulation.families import Model
from getc.radios.simulation.records import RadioEvent, StateSpan
from getc.radios.simulation.stage import Stage
from getc.radios.simulation.times import seconds


class RadioRun:
    """What `run_scenario` returns."""

    def __init__(self, model: str, radios: Model, stage: Stage) -> None:
        self.model = model
        self._radios, self._stage = radios, stage

    def _play(self, duration: int | None) -> None:
        self._stage.clock.run_until(self._stage.duration if duration is None else duration)

    @property
    def seconds(self) -> float:
        """How long it ran."""
        return seconds(self._stage.clock.now)

    @property
    def events(self) -> list[RadioEvent]:
        return self._stage.events

    def find(self, kind: str, source: str | None = None) -> list[RadioEvent]:
        """The events of one kind, from one radio or repeater or from all."""
        return [event for event in self.events if event.kind == kind and source in (None, event.source)]

    @property
    def rows(self) -> list[str]:
        """All that has states: the rows of the plot."""
        return list(self._stage.rows)

    def states(self, row: str) -> list[StateSpan]:
        changes = self._stage.rows[row if row in self._stage.rows else one_of("row", row, self.rows)]
        lasting = [
            (state, label, start, end)
            for (start, state, label), (end, _, _) in pairwise([*changes, (self._stage.clock.now, None, "")])
            if end > start
        ]
        spans = []
        for (state, label), group in groupby(lasting, lambda span: span[:2]):
            parts = list(group)
            if state is not None:
                spans.append(StateSpan(state, seconds(parts[0][2]), seconds(parts[-1][3]), label))
        return spans

    def summary(self) -> dict[str, Any]:
        return self._radios.summary()

    @property
    def tracks(self) -> list[str]:
        """All that can be listened to."""
        return list(self._stage.tracks)

    def _track(self, name: str | None) -> str:
        if name is None:
            return self._radios.default_track()
        return name if name in self._stage.tracks else one_of("track", name, self.tracks)

    def write_wav(self, path: StrPath, track: str | None = None) -> None:
        """The tones of one track, as 48 kHz 16-bit mono. Nobody's speech is modelled."""
        from getc.radios.simulation.sound import write_tones  # numpy is slow to import

        write_tones(path, self._stage.tracks[self._track(track)], self._stage.clock.now)

    def plot(self, path: StrPath) -> None:
        """Draw the states over time, as .png or .svg."""
        from getc.board.plot import plot_format

        file_format = plot_format(path)
        with atomic_write(path, "wb") as file:
            file.write(self._picture(file_format))

    def _picture(self, file_format: str) -> bytes:
        from getc.board.plot_drawing import render  # matplotlib takes half a second to import
        from getc.radios.simulation.plot import build_figure

        return render(lambda: build_figure(self), file_format)
