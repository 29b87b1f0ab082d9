"""Draws the measured responses."""

from collections.abc import Sequence
from io import BytesIO
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, NullFormatter

from getc.audio.responses import Response, Settling

_VOICE_BAND = (300, 3000)
_COLUMNS = 3
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "svg.fonttype": "none",
    "svg.hashsalt": "getc",
}


def draw(responses: Sequence[Response], settlings: Sequence[Settling], file_format: str) -> bytes:
    """A row for each three responses, with a bias tracker at its end."""
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(13, 6), layout="constrained")
        figure.suptitle("Measured from the model. The curves are our assumptions, not GE's; voice is shaded.")
        grid = figure.subplots(len(settlings), _COLUMNS + 1, squeeze=False)
        for axes, response in zip(grid[:, :_COLUMNS].flat, responses, strict=True):
            _draw_response(axes, response)
        for axes, settling in zip(grid[:, _COLUMNS], settlings, strict=True):
            _draw_settling(axes, settling)
        picture = BytesIO()
        figure.savefig(picture, format=file_format, metadata={"Date": None} if file_format == "svg" else None)
    return picture.getvalue()


def _draw_response(axes: Axes, response: Response) -> None:
    axes.axvspan(*_VOICE_BAND, color="0.93")
    axes.semilogx(response.hz, response.db)
    axes.set(title=response.title, xlabel="Hz", ylabel="dB", ylim=(-70, 5))
    axes.margins(x=0)
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(which="both", color="0.87")


def _draw_settling(axes: Axes, settling: Settling) -> None:
    axes.plot(1000 * settling.seconds, 100 * settling.fast, label="fast")
    axes.plot(1000 * settling.seconds, 100 * settling.slow, "--", label="slow")
    axes.set(title=settling.title, xlabel="ms after a step", ylabel="% of the offset left", ylim=(0, 100))
    axes.grid(color="0.87")
    axes.legend()
