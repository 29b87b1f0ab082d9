"""Site's methods, used wrongly and interrupted."""

import os
import signal
import threading

import pytest

import getc

MISTAKES = [
    "getc.Site(5)",
    "getc.Site(channels=21)",
    "getc.Site(chanels=3)",
    "site.run(-1)",
    "site.run([])",
    "site.run('')",
    "site.run(False)",
    "site.run(1.5)",
    "site.run(1, ms=1)",
    "site.run(ms=float('nan'))",
    "site.call(0, group=1)",
    "site.call(None, group=1)",
    "site.call('dispatcher', group=1)",
    "site.call(1)",
    "site.call(1, group=2048)",
    "site.call(1, group=1, at='9s')",
    "site.call(1, group=1, AT='9s')",
    "site.call(1, group=1, do='fail')",
    "site.call('console', group=1, **{'from': 'x'})",
    "site.fail('bord', 1)",
    "site.fail('board')",
    "site.fail('board', 9)",
    "site.fail('site-controllers', at=0)",
    "site.fail('site-controllers', at=2**62)",
    "site.repair(None)",
    "site.do(None)",
    "site.do('identify', do='fail')",
    "site.do('identify', at=[])",
    "site.do('patch', patch=1, groups=1)",
    "site.on_event('mod', print)",
    "site.on_event('mode', 1)",
    "site.wait_for_call(1, within_ms=1)",
    "site.wait_for_call(getc.Site(channels=1).call(2, group=1), within_ms=9000)",
    "site.wait_for_mode('up', within_ms=1)",
    "site.wait_for_mode('down', within_ms=-1)",
    "site.wait_for_mode('failsoft', within_ms=1)",
    "site.wait_for_event([], within_ms=1)",
    "site.restore(None)",
    "site.restore(site.boards[1].snapshot())",
    "site.restore(getc.Site(channels=1).snapshot())",
    "site.boards[1].restore(site.boards[1].snapshot())",
    "site.save(None)",
    "site.save(True)",
    "site.save(folder)",
    "site.save(folder / 'missing' / 'site.getc')",
]


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_gets_one_line(mistake, tmp_path):
    site = getc.Site(channels=2)
    site.call(1, group=1)
    site.run(100)
    with pytest.raises(getc.Error) as caught:
        eval(mistake, {"getc": getc, "site": site, "folder": tmp_path})
    assert "\n" not in str(caught.value)
    assert site.run(100).reason == "cycles"


def test_waiting_for_a_detail_that_the_event_lacks_says_so():
    with pytest.raises(getc.Error, match="a mode event has no 'chanel'"):
        getc.Site().wait_for_event("mode", within_ms=1000, chanel=1)


def test_a_call_from_before_a_restore_can_be_waited_for(started):
    site = started()
    call = site.call(1, group=1)
    site.restore(site.snapshot())
    assert site.wait_for_call(call, within_ms=2000).outcome == "completed"


def test_hooks_can_stop_and_act_but_not_run():
    site = getc.Site()
    site.on_event("mode", lambda event: site.call(1, group=1))
    site.on_event("call_granted", lambda event: site.stop())
    assert site.run().reason == "hook"
    assert site.calls[0].outcome is None
    site.on_event("call_ended", lambda event: site.run(1))
    with pytest.raises(getc.Error, match="already running"):
        site.run()
    assert site.run() == ("cycles", site.duration, None)


def test_the_end_of_the_scenario_ends_its_calls():
    site = getc.Site(duration="1s", event=[{"at": "1s", "do": "call", "radio": 2, "group": 2}])
    site.call(1, group=1, length="5s")
    site.run()
    assert [(call.outcome, call.cause) for call in site.calls] == [("lost", "the run ended")] * 2


@pytest.mark.parametrize("through_a_board", [False, True])
def test_ctrl_c_leaves_a_site_that_goes_on_as_if_unbroken(through_a_board):
    scenario = {"channels": 3, "traffic": {"calls_per_second": 5}}
    site, unbroken = getc.Site(scenario), getc.Site(scenario)
    for delay in range(10):
        timer = threading.Timer(0.002 + delay / 1000, os.kill, (os.getpid(), signal.SIGINT))
        with pytest.raises(KeyboardInterrupt):  # noqa: PT012 (the signal may come before the run begins)
            timer.start()
            (site.boards[2] if through_a_board else site).run(ms=600_000)
        timer.join()
    site.run(ms=100)
    unbroken.run(site.cycles)
    assert site.snapshot() == unbroken.snapshot()
