"""The stub ROM that ships with the package, and stands in PROM U2 unless the user gives an image."""

from pathlib import Path

STUB_IMAGE = Path(__file__).with_name("rom") / "stub.hex"
STUB_SYMBOLS = STUB_IMAGE.with_suffix(".map")
