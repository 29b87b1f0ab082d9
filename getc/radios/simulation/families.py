"""The families of radios that a scenario's `model` can name."""

from collections.abc import Iterable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any, Protocol, cast

from getc.radios.simulation.stage import Stage

MODULES = {
    "gemarc": "getc.radios.gemarc_model.family",
    "mdx": "getc.radios.mdx.family",
    "digicom": "getc.radios.digicom.family",
}
DEFAULT_MODEL = "gemarc"


class Model(Protocol):
    """The radios of one scenario. All but `colours` is asked for after the run."""

    @property
    def colours(self) -> Mapping[str, str]:
        """For each state, in the order of the plot's legend. Any other state is grey."""

    def heading(self) -> list[str]:
        """What is modelled. The first line is also the plot's title."""

    def marks(self) -> Mapping[str, str]:
        """The kinds of event that the plot marks on their source's row, each with a matplotlib marker."""

    def default_track(self) -> str:
        """What `--wav` records without `--listen`."""

    def summary(self) -> dict[str, Any]:
        """For the JSON."""

    def summary_lines(self) -> Iterable[str]: ...


class Family(Protocol):
    """A module."""

    STORY: Path

    def build(self, table: Mapping[str, Any], stage: Stage) -> Model: ...


def load_family(model: str) -> Family:
    return cast(Family, import_module(MODULES[model]))
