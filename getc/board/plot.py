"""Follows a machine through a run, and then draws its timing diagram."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from getc.board.plot_data import PlotData
from getc.common.errors import InvalidValue
from getc.common.files import StrPath, atomic_write, display_name
from getc.mcs51.machine import Machine


@contextmanager
def plotting(machine: Machine, path: StrPath, title: str) -> Iterator[None]:
    """Draw what happens during the block. An exception leaves `path` as it was."""
    file_format = plot_format(path)
    # Opened first, so that a wrong path does not cost a run.
    with atomic_write(path, "wb") as file:
        data = PlotData(machine)
        with data.following():
            yield
        from getc.board.plot_drawing import draw  # matplotlib takes half a second to import

        file.write(draw(data, title, file_format))


def plot_format(path: StrPath) -> str:
    suffix = os.fspath(path)[-4:].lower()
    if suffix not in (".png", ".svg"):
        raise InvalidValue(f"{display_name(path)}: the name of a plot must end in .png or .svg")
    return suffix[1:]
