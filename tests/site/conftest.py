import os

import pytest

import getc


@pytest.fixture
def started():
    """Makes a site, of three channels unless told, and runs it until every board has found its role."""

    def start(mode="trunked", **settings):
        site = getc.Site(**{"channels": 3, "duration": "10min"} | settings)
        if mode != "trunked":
            site.fail("site-controllers")
        if mode == "conventional":
            site.fail("backup-serial-link")
        site.wait_for_mode(mode, within_ms=2000)
        site.run(ms=1200 if mode == "failsoft" else 400)
        return site

    return start


@pytest.fixture(params=["trunked", "failsoft"])
def mode(request):
    return request.param


@pytest.fixture
def outcome_of():
    """Places a call, of half a second unless told, and runs until it has ended."""

    def place(site, radio=9193, **details):
        return site.wait_for_call(site.call(radio, **{"length": "0.5s"} | details), within_ms=15_000)

    return place


@pytest.fixture
def noted():
    """A site's events of one kind, each as the details asked for."""

    def select(site, kind, *details):
        return [tuple(event.details[name] for name in details) for event in site.events if event.kind == kind]

    return select


@pytest.fixture
def lit():
    return lambda board: {led for led, is_lit in board.leds.items() if is_lit}


@pytest.fixture
def sent_bits():
    """The bits in a recording of `rf_tx`, read in the middle of each."""

    def sample(recording):
        bits, level = "", recording.initial["rf_tx"]
        for cycle, _, new_level in [*recording.edges("rf_tx"), (recording.end, "", 0)]:
            bits += str(level) * (cycle // 96 - recording.start // 96 - len(bits))
            level = new_level
        return bits

    return sample


def pytest_generate_tests(metafunc):
    """A test with a `case_seed` runs its module's CASES times, multiplied by GETC_FUZZ_SCALE."""
    if "case_seed" in metafunc.fixturenames:
        count = max(round(metafunc.module.CASES * float(os.environ.get("GETC_FUZZ_SCALE", "1"))), 1)
        first = int(os.environ.get("GETC_FUZZ_SEED", "0"))
        metafunc.parametrize("case_seed", range(first, first + count))
