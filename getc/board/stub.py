"""The stub ROM that ships with the package, and stands in PROM U2 unless the user gives an image."""

from pathlib import Path

STUB_IMAGE = Path(__file__).with_name("rom") / "stub.hex"

_INSTALLED_SOURCE = STUB_IMAGE.with_name("source")
STUB_SOURCE = (
    _INSTALLED_SOURCE if _INSTALLED_SOURCE.is_dir() else Path(__file__).parents[2] / "firmware_stubs"
)
