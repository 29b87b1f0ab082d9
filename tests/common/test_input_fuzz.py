"""Seeded fuzzing of everything that reads users' input. GETC_FUZZ_SCALE multiplies the number of cases."""

import os
import warnings
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from getc.common import units
from getc.common.errors import Error, InvalidValue
from getc.common.images import load_image

fuzz = settings(
    max_examples=max(1, round(200 * float(os.environ.get("GETC_FUZZ_SCALE") or 1))),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)

SIZE = 0x100
HEX = ":04000000742A80FEE0\n:04000400742A80FEDC\n:00000001FF\n"
SREC = "S1070000742A80FEDC\nS1070004742A80FED8\nS5030002FA\nS9030000FC\n"
CODE = bytes.fromhex("742A80FE") * 2

valid_files = st.builds(
    lambda text, newline, encoding: text.replace("\n", newline).encode(encoding),
    st.sampled_from([HEX, SREC]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["ascii", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]),
)


@st.composite
def damaged_files(draw):
    data = bytearray(draw(valid_files))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        data[start : start + draw(st.integers(0, 3))] = draw(st.binary(max_size=3))
    return bytes(data)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "fw"


def attempt(path, contents, **options):
    """Return the image, or None if it was refused, and the messages that the user would see."""
    path.write_bytes(contents)
    image, errors = None, []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            image = load_image(path, size=SIZE, **options)
        except Error as error:
            errors.append(str(error))
    messages = errors + [str(warning.message) for warning in caught]
    assert all(message.isprintable() and message.startswith(str(path)) for message in messages)
    return image, messages


@fuzz
@given(damaged_files())
def test_damaged_records_never_load_as_raw(path, contents):
    image, _ = attempt(path, contents)
    assert image is None or image.format != "raw"


@fuzz
@given(valid_files, st.data())
def test_a_flipped_bit_never_changes_the_program_unannounced(path, contents, data):
    damaged = bytearray(contents)
    damaged[data.draw(st.integers(0, len(contents) - 1))] ^= 1 << data.draw(st.integers(0, 7))
    image, messages = attempt(path, damaged)
    assert messages or image.data == CODE.ljust(SIZE, b"\xff")


@fuzz
@given(
    st.binary(max_size=3 * SIZE) | st.text(":Ss0123459F \n\r\0\x1a;é").map(str.encode) | damaged_files(),
    st.sampled_from([None, "hex", "srec", "raw"]),
    st.sampled_from([None, "lower", "upper"]),
)
def test_any_bytes_give_an_image_or_a_one_line_error(path, contents, format, half):
    image, _ = attempt(path, contents, format=format, half=half)
    if image is not None:
        assert len(image.data) == SIZE
        unused = set(range(SIZE)).difference(*image.used)
        assert all(image.data[address] == 0xFF for address in unused)


@fuzz
@given(st.text("0123456789.,_' e-+$xhmszk") | st.text() | st.floats() | st.integers() | st.decimals())
def test_any_value_gives_a_whole_number_or_invalid_value(value):
    parsers = [units.parse_frequency_hz, units.parse_crystal_hz, units.parse_address]
    for parse in [*parsers, lambda typed: units.parse_duration_cycles(typed, 921_600)]:
        with suppress(InvalidValue):
            number = parse(value)
            assert type(number) is int
            assert number >= 0
