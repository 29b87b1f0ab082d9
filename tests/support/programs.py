"""Finds the outside programs that some tests use as judges."""

import shutil

import pytest


def require(program: str) -> str:
    """Return the path of `program`, or skip the calling test if it is not installed."""
    path = shutil.which(program)
    if path is None:
        pytest.skip(f"needs the program {program}, which is not on PATH")
    return path
