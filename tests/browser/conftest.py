"""Journeys run in Chromium against the Procfile's command. The server shares the tests' store and cache."""

import pytest

from tests.browser.planner import Planner, chromium, find_chromium
from tests.browser.servers import web_server
from tests.conftest import skip_outside_ci
from tests.weather_services import stand_in


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        skip_outside_ci("No Chromium: install it (apt install chromium), or set SUNRAMP_CHROMIUM to a Chrome.")
    with chromium() as started:
        yield started


@pytest.fixture(scope="session")
def services():
    with stand_in() as started:
        yield started


@pytest.fixture(scope="session")
def server(home, browser, services):
    with web_server(home, **services.settings) as (url, _):
        yield url


@pytest.fixture(scope="session")
def idle_tabs():
    return []


@pytest.fixture
def new_planner(browser, server, idle_tabs):
    """Make new visitors. The test fails if a console shows an error or a page calls another host.

    They take turns with a few tabs. One that leaves the server or changes its browser for good needs a `fresh` one.
    """
    made = {}

    def make(url=server, *, fresh=False, **screen):
        shared = url == server and not fresh
        planner = idle_tabs.pop() if shared and idle_tabs else Planner(browser, url)
        made[planner] = shared
        return planner.use_screen(**screen)

    yield make
    problems = [problem for each in made for problem in each.problems]
    for each, shared in reversed(made.items()):
        idle_tabs.append(each.forget()) if shared else each.context.close()
    assert not problems


@pytest.fixture
def planner(new_planner):
    return new_planner()
