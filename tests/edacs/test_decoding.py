"""The Python decoder against the vectors."""

from itertools import combinations

import pytest
from edacs.air import FRAMES, MESSAGES, as_bits, check_bits, flipped, vector_bits

from getc.edacs.codewords import correct, encode, frame_to_bits, word_from_bits, word_to_bits
from getc.edacs.messages import decode_frame


@pytest.mark.parametrize("name", MESSAGES)
def test_message(name):
    vector = MESSAGES[name]
    words = [int(value, 16) for value in vector["values"]]
    assert [f"{encode(word):010X}" for word in words] == vector["codewords"]
    assert "".join(map(word_to_bits, words)) == vector_bits(name)
    assert check_bits(as_bits(vector["values"][0])) == as_bits(vector["codewords"][0][7:])
    (message,) = decode_frame(*[*words, None][:2])
    # MT-C is two bits whose meaning sources dispute; the decoder gives only the digital one.
    wanted = {field: value for field, value in vector["fields"].items() if field != "mt_c"}
    assert (message.type, {field: message.fields[field] for field in wanted}) == (vector["type"], wanted)


@pytest.mark.parametrize("vector", FRAMES.values(), ids=FRAMES)
def test_frame(vector):
    assert frame_to_bits(*(int(value, 16) for value in vector["values"])) == as_bits(vector["frame"])


def test_any_two_wrong_bits_are_corrected():
    for one, other in combinations(range(40), 2):
        assert correct(0xFD030559E5 ^ 1 << one) == correct(0xFD030559E5 ^ 1 << one ^ 1 << other) == 0xFD03055


@pytest.mark.parametrize("copy", range(3))
def test_a_ruined_copy_is_outvoted(copy):
    assert word_from_bits(flipped(vector_bits("patch"), range(40 * copy, 40 * copy + 40))) == 0xF3E8CD2


def test_half_an_assignment_says_nothing():
    assert decode_frame(0x11E7CD2, None) == decode_frame(None, 0x1D27CD2) == ()
    assert [message.type for message in decode_frame(0x11E7CD2, 0xFC40000)] == ["site_options"]
