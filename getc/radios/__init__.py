"""The mobile radios' PROMs and models. `__all__` is the public interface."""

from getc.radios.channel_lists import channels_csv
from getc.radios.digicom.calls import CallPart, RingVerdict, line_tones, would_ring
from getc.radios.digicom.diva import diva_order
from getc.radios.digicom.radio import DigicomChannel, DigicomLine, DigicomRadio
from getc.radios.gemarc.radio import CallTone, GemarcRadio, check_set
from getc.radios.gemarc.worksheet import PromSet
from getc.radios.image_files import write_image
from getc.radios.mdx.channels import MdxChannel
from getc.radios.mdx.chirp import read_chirp
from getc.radios.mdx.worksheet import MdxWorksheet, mdx_worksheet
from getc.radios.proms import build_fleet, build_prom, label, new_sheet, read_prom
from getc.radios.sheets.layout import Finding
from getc.radios.sheets.prom import Prom
from getc.radios.sheets.reports import Difference, compare, listing, sheet, summary
from getc.radios.simulation.records import RadioEvent, StateSpan
from getc.radios.simulation.results import RadioRun
from getc.radios.simulation.running import run_scenario

__all__ = [
    "CallPart",
    "CallTone",
    "Difference",
    "DigicomChannel",
    "DigicomLine",
    "DigicomRadio",
    "Finding",
    "GemarcRadio",
    "MdxChannel",
    "MdxWorksheet",
    "Prom",
    "PromSet",
    "RadioEvent",
    "RadioRun",
    "RingVerdict",
    "StateSpan",
    "build_fleet",
    "build_prom",
    "channels_csv",
    "check_set",
    "compare",
    "diva_order",
    "label",
    "line_tones",
    "listing",
    "mdx_worksheet",
    "new_sheet",
    "read_chirp",
    "read_prom",
    "run_scenario",
    "sheet",
    "summary",
    "would_ring",
    "write_image",
]
