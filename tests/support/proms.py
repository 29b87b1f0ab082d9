"""The manuals' PROM cases, and short ways to build and edit sheets."""

import json
from pathlib import Path

from getc import radios
from getc.radios.prom_types import KINDS
from getc.radios.sheets.prom import encode
from getc.radios.sheets.reading import parse_sheet

_DATA = Path(__file__).parents[1] / "radios" / "data"
GEMARC = json.loads((_DATA / "gemarc.json").read_text())
DIGICOM = json.loads((_DATA / "digicom.json").read_text())

EXAMPLE_2 = bytes.fromhex(GEMARC["personality"][3]["expected"])
FIGURE_3_PERSONALITY = bytes.fromhex(GEMARC["personality"][4]["expected"])
FIGURE_3_RF, FIGURE_4_RF = (bytes.fromhex(case["expected"]) for case in GEMARC["rf_prom"])
TABLE_16, FIGURE_5 = (bytes.fromhex(" ".join(case["expected"].values())) for case in GEMARC["area_expander"])


def built(sheet_text):
    name, values = parse_sheet(sheet_text)
    return encode(KINDS[name], values)


def started(type, changes=(), **facts):
    """A starting sheet, built with some values changed."""
    name, values = parse_sheet(radios.new_sheet(type, **facts))
    return encode(KINDS[name], values | dict(changes))


def problems(prom):
    return [finding.key for finding in prom.problems]
