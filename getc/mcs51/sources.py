"""Finds a build's files by their base names, which is all that SDCC's .cdb keeps of them."""

import os
import re
from collections import deque
from collections.abc import Iterable
from pathlib import Path

# An image may lie in a home folder, which must not be searched to the bottom.
_MOST_ENTRIES = 5000
_SUFFIXES = (".c", ".h", ".inc", ".rst")
_FOREIGN_FOLDERS = ("__pycache__", "node_modules", "site-packages")


def as_sdcc_spells(file: str) -> str:
    return re.sub(r"[^A-Za-z0-9.]", "_", file.replace("\\", "/").rpartition("/")[2])


class FileFinder:
    """Earlier folders win, and within one the shallower file."""

    def __init__(self, folders: Iterable[Path] = ()) -> None:
        self._folders = tuple(dict.fromkeys(folders))
        self._indexes: dict[Path, dict[str, Path]] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self._folders,)

    def find(self, file: str) -> Path | None:
        for folder in self._folders:
            if folder not in self._indexes:
                self._indexes[folder] = _index(folder)
            if path := self._indexes[folder].get(as_sdcc_spells(file)):
                return path
        return None


def _index(top: Path) -> dict[str, Path]:
    found: dict[str, Path] = {}
    folders, seen = deque([os.fspath(top)]), 0
    while folders and seen < _MOST_ENTRIES:
        try:
            with os.scandir(folders.popleft()) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
            for entry in entries:
                if entry.name.lower().endswith(_SUFFIXES) and entry.is_file():
                    found.setdefault(as_sdcc_spells(entry.name), Path(entry.path))
                elif entry.is_dir() and not entry.name.startswith(".") and entry.name not in _FOREIGN_FOLDERS:
                    folders.append(entry.path)
            seen += len(entries)
        except OSError:
            continue
    return found
