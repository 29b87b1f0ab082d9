"""Follows a site through a run, and then draws the use of its channels."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from getc.board.plot import plot_format
from getc.common.files import StrPath, atomic_write
from getc.mcs51.events import Event

if TYPE_CHECKING:
    from getc.site.site import Site


@contextmanager
def plotting(site: "Site", path: StrPath) -> Iterator[None]:
    file_format, start = plot_format(path), site.cycles
    # Earlier failures may still be in force.
    changes = [event for event in site.events if event.kind in ("fail", "repair")]
    changes.append(Event(start, "mode", {"mode": site.mode, "control_channel": site.control_channel}))
    # Opened first, so that a wrong path does not cost a run.
    with atomic_write(path, "wb") as file:
        keep = changes.append
        with site.on_event("mode", keep), site.on_event("fail", keep), site.on_event("repair", keep):
            yield
        from getc.board.plot_drawing import render  # matplotlib takes half a second to import
        from getc.site.plot_drawing import build_figure

        file.write(render(lambda: build_figure(site, start, changes), file_format))
