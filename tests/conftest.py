import signal

import pytest
from hypothesis import HealthCheck, settings

# A shell starts a background job with SIGINT ignored, and the programs that we interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

pytest.register_assert_rewrite("support")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="module")
def browser():
    """Chromium. Playwright holds the thread's event loop, so it must not outlast a module."""
    from reports.pages import chromium

    with chromium() as browser:
        yield browser


@pytest.fixture
def served(tmp_path):
    """A daemon with a BD1754HFN, on a link in the test's folder."""
    from support import daemon

    with daemon("BD1754HFN", "--link", tmp_path / "board.tty") as process:
        yield process
