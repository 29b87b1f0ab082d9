"""The site ID, which only a controller knows, and faults that are there from power-on."""

import getc


def kinds(site):
    return [event.kind for event in site.events]


def site_id_on_air(site):
    return site._outside.state.service.site_id


def test_a_control_channel_that_restarts_in_failsoft_learns_the_id_from_the_others():
    site = getc.Site(site_id=21, channels=3)
    site.fail("site-controllers", at="1s")
    site.fail("board", 1, at="2s")
    site.repair("board", 1, at="2.05s")
    site.run(ms=6000)
    assert (site.mode, site_id_on_air(site)) == ("failsoft", 21)


def test_a_site_that_never_had_a_controller_says_that_its_id_is_wrong():
    site = getc.Site(site_id=21, channels=2)
    site.fail("site-controllers")
    site.run(ms=1500)
    assert (site.mode, site_id_on_air(site), kinds(site).count("wrong_site_id")) == ("failsoft", 1, 1)
    site.repair("site-controllers")
    site.run(ms=1500)
    assert (site.mode, site_id_on_air(site)) == ("trunked", 21)


def test_working_channels_come_up_without_a_sync_line():
    site = getc.Site(channels=3)
    site.fail("sync-line")
    site.run(ms=1000)
    assert [board.signals["ptt"] for number, board in site.boards.items() if number <= 3] == [1, 0, 0]
    assert site.wait_for_call(site.call(7, group=1), within_ms=3000).outcome == "completed"
    assert site.summary()["changeovers"] == []


def test_the_control_channel_cannot_send_morse():
    site = getc.Site(channels=2)
    site.do("identify", channel=1, at="0.5s")
    assert "control channel" in site.wait_for_event("not_identified", within_ms=1000).cause


def test_a_request_that_is_sent_again_shows_in_the_events():
    site = getc.Site(channels=2, bit_errors={"inbound": 0.5})
    site.run(ms=500)
    call = site.wait_for_call(site.call(7, group=1), within_ms=10_500)
    assert (call.cause, kinds(site).count("call_repeated")) == ("no answer", 7)
