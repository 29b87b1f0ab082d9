"""The `site` and `make_site` fixtures."""

import re
from pathlib import Path

import pytest

import getc

LOOP = ":0200000080FE80\n:00000001FF\n"


@pytest.mark.getc(channels=2, downlink=False, channel=7)
def test_the_marker_and_the_factory(site, make_site, board):
    assert list(site.boards) == [1, 2]
    assert list(make_site(channels=3).boards) == [1, 2, 3]
    assert board.switches.channel == 7
    with pytest.raises(getc.UnknownName, match="did you mean 'channels'"):
        make_site(chanels=3)


def test_the_image_goes_in_boards_that_have_none(pytester):
    pytester.makefile(".hex", loop=LOOP, own=":030000000080FE7F\n:00000001FF")
    pytester.makefile(".toml", site='channels = 2\n[[board]]\nchannel = 2\nimage = "own.hex"')
    pytester.makepyfile(
        """
        import getc, pytest

        @pytest.mark.getc(scenario="site.toml")
        def test_it(site):
            site.run(ms=10)
            site.save("a.getc")
            assert [board.code[0] for board in getc.load("a.getc").boards.values()] == [0x80, 0, 0x80, 0x80]
        """
    )
    result = pytester.runpytest_subprocess("--getc-image=loop.hex", "--getc-cov")
    result.assert_outcomes(passed=1)
    result.stdout.fnmatch_lines(["*coverage: loop.hex*", "*coverage: own.hex*"])


def test_a_failure_shows_the_sites_last_events(pytester):
    pytester.makepyfile(
        """
        import pytest

        def test_it(site):
            site.fail("master-controller", at="0.5s")
            site.wait_for_mode("failsoft", within_ms=1000)

        @pytest.mark.getc(channels=21)
        def test_bad(site):
            pass
        """
    )
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(failed=1, errors=1)
    result.stdout.fnmatch_lines(
        [
            "getc: channels: 21 is outside*",
            "*getc site 1*",
            "The site is trunked*",
            "*FAILED: master*",
            "*26  next:*",
        ]
    )


def test_the_example_on_the_page(pytester):
    page = (Path(__file__).parents[2] / "docs/site.md").read_text(encoding="utf-8")
    pytester.makepyfile(re.search(r"<!-- not run -->\n```python\n(.*?)```", page, re.S)[1])
    pytester.runpytest_subprocess().assert_outcomes(passed=1)
