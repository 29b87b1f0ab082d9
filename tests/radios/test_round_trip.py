"""The two promises, for any image, and fuzzing of the readers. GETC_FUZZ_SCALE multiplies the cases."""

import csv
import os
import random
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support import proms

import getc
from getc import radios
from getc.radios.gemarc.worksheet import build_set
from getc.radios.prom_types import KINDS
from getc.radios.sheets.reading import parse_sheet
from getc.radios.typed_bytes import read_typed_bytes

FIXTURES = Path(__file__).parent / "fixtures"
SAMPLES = {
    "gemarc-personality": proms.EXAMPLE_2,
    "gemarc-rf": proms.FIGURE_4_RF,
    "gemarc-expander": proms.FIGURE_5,
    "digicom-420": proms.started("digicom-420").image,
}
CASES = {"gemarc-personality": 150, "gemarc-rf": 100, "gemarc-expander": 30, "digicom-420": 15}
each_type = pytest.mark.parametrize("type", KINDS)


def fuzz(cases):
    count = max(1, round(cases * float(os.environ.get("GETC_FUZZ_SCALE") or 1)))
    return settings(
        max_examples=count,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


@st.composite
def images(draw, type):
    """From a working image with a byte or two damaged, to pure noise; small bytes reach the digit codes."""
    chance = random.Random(draw(st.integers(0, 2**32)))
    share, highest = draw(st.sampled_from([0.05, 0.3, 1])), draw(st.sampled_from([255, 15, 9]))
    image = bytearray(
        chance.randint(0, highest) if chance.random() < share else byte for byte in SAMPLES[type]
    )
    if type == "gemarc-personality" and draw(st.booleans()):
        image[29] = (sum(image) - image[29]) & 0xFF
    if type == "digicom-420":
        image[0x464] = draw(st.sampled_from([0x12, 0x42, image[0x464]]))
    return bytes(image)


def round_trip(image, type):
    return proms.built(radios.sheet(radios.read_prom(image, type))).image


@each_type
@pytest.mark.parametrize("byte", [0x00, 0xFF, 0x20, 0x3A])
def test_uniform_images_come_back(type, byte):
    image = bytes([byte]) * KINDS[type].size
    assert round_trip(image, type) == image


@each_type
def test_any_image_comes_back_and_can_be_shown(type):
    @fuzz(CASES[type])
    @given(images(type))
    def check(image):
        prom = radios.read_prom(image, type)
        assert proms.built(radios.sheet(prom)).image == image
        shown = (
            radios.summary(prom) + radios.listing(prom) + ("" if "digicom" in type else radios.label(prom))
        )
        assert shown.replace("\n", "").isprintable()
        if type != "gemarc-personality":
            cells = [cell for row in csv.reader(radios.channels_csv(prom).splitlines()) for cell in row]
            assert all(cell[0].isalnum() for cell in cells)

    check()


@each_type
def test_an_edit_changes_only_its_own_bits_and_the_checksum(type):
    @fuzz(CASES[type])
    @given(images(type), st.integers(0, 2**32))
    def check(image, seed):
        prom, chance = radios.read_prom(image, type), random.Random(seed)
        # A field that steers, such as the band, recodes others by design.
        fields = [item for item in prom._layout.fields if not item.steers and not item.is_checksum]
        sections = sorted({item.key.partition(".")[0] for item in fields})
        expected, changes = bytearray(image), {}
        for section in chance.sample(sections, 1 if len(sections) < 9 else 9) if sections else ():
            item = chance.choice([item for item in fields if item.key.startswith(f"{section}.")])
            for address, mask in item.byte_masks.items():
                expected[address] ^= chance.choice([1, 2, chance.randrange(256)]) & mask
            changes[item.key] = item.read(bytes(expected))
        if prom.values.get("prom.checksum") == "auto":
            expected[29] = (sum(expected) - expected[29]) & 0xFF
        assert prom.edit(changes).image == expected

    check()


@each_type
def test_a_working_prom_has_no_raw_bytes_in_its_sheet(type):
    assert "raw" not in radios.sheet(radios.read_prom(SAMPLES[type]))


ANY_VALUE = st.one_of(
    st.booleans(),
    st.integers(),
    st.decimals(),
    st.text(max_size=9),
    st.lists(st.integers(), max_size=2),
    st.sampled_from(["auto", "none", "blank", "raw: FF", "raw: 00 00", "raw:", "G5", "HD", 10**50, 0.5]),
)


@pytest.mark.parametrize("type", [*KINDS, "gemarc-set"])
def test_any_value_builds_or_is_one_clear_error(type):
    _, values = parse_sheet(radios.new_sheet(type))
    start = None if type == "gemarc-set" else proms.started(type)

    @fuzz(60 if type == "digicom-420" else 100)
    @given(st.sampled_from([*values, "raw.25", "raw.x"]), ANY_VALUE)
    def check(key, value):
        with suppress(getc.Error):
            start.edit({key: value}) if start else build_set(values | {key: value})

    check()


@fuzz(200)
@given(st.text("0123456789aFxh$:*,; \n#", max_size=40))
def test_any_typed_text_is_read_or_is_one_clear_error(text):
    with suppress(getc.Error):
        read_typed_bytes(text, [32])


@each_type
def test_version_1_sheets_build_for_good(type):
    expected = (
        SAMPLES[type] if "gemarc" in type else bytes.fromhex((FIXTURES / "digicom-420.txt").read_text())
    )
    assert radios.build_prom(FIXTURES / f"{type}-v1.toml").image == expected


def test_the_version_1_worksheet_builds_for_good():
    (radio,) = radios.build_fleet(FIXTURES / "gemarc-set-v1.toml")
    assert (radio.personality.image, radio.frequencies.image) == (
        proms.FIGURE_3_PERSONALITY,
        proms.FIGURE_3_RF,
    )
