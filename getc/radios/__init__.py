"""The mobile radios' PROMs. `__all__` is the public interface."""

from getc.radios.channel_lists import channels_csv
from getc.radios.digicom.radio import DigicomChannel, DigicomLine, DigicomRadio
from getc.radios.gemarc.radio import CallTone, GemarcRadio, check_set
from getc.radios.gemarc.worksheet import PromSet
from getc.radios.image_files import write_image
from getc.radios.proms import build_fleet, build_prom, label, new_sheet, read_prom
from getc.radios.sheets.layout import Finding
from getc.radios.sheets.prom import Prom
from getc.radios.sheets.reports import Difference, compare, listing, sheet, summary
from getc.radios.simulation.records import RadioEvent, StateSpan
from getc.radios.simulation.results import RadioRun
from getc.radios.simulation.running import run_scenario

__all__ = [
    "CallTone",
    "Difference",
    "DigicomChannel",
    "DigicomLine",
    "DigicomRadio",
    "Finding",
    "GemarcRadio",
    "Prom",
    "PromSet",
    "RadioEvent",
    "RadioRun",
    "StateSpan",
    "build_fleet",
    "build_prom",
    "channels_csv",
    "check_set",
    "compare",
    "label",
    "listing",
    "new_sheet",
    "read_prom",
    "run_scenario",
    "sheet",
    "summary",
    "write_image",
]
