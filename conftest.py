"""With GETC_NO_SKIPS=1, as in CI, a skipped test fails: a missing program must not pass for success."""

import os
import signal

import pytest


def _fail_if_skipped(report):
    if os.environ.get("GETC_NO_SKIPS") == "1" and report.skipped and not hasattr(report, "wasxfail"):
        _file, _line, reason = report.longrepr
        report.outcome = "failed"
        report.longrepr = f"{reason} (GETC_NO_SKIPS forbids skipping)"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _fail_if_skipped((yield))


# A job in the background inherits an ignored SIGINT, and so would the programs that the tests interrupt.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)
