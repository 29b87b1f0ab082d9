import pytest

import getc


@pytest.fixture
def board():
    """A GETC with the stub ROM, just switched on."""
    return getc.Board()
