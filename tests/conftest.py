from contextlib import ExitStack
from unittest.mock import patch

import pytest
from django.test import Client
from django.utils import translation
from hypothesis import settings

from harness.server import scratch_home
from pumpcheck.accounts.models import Role, User, Utility
from pumpcheck.intake.sheets.units import spellings_of
from pumpcheck.plants.models import Pump, Station
from pumpcheck.tables.versions import load_defaults
from tests.catalogues import said_in, with_other_german
from tests.support import PASSWORD

settings.register_profile("steady", deadline=None, derandomize=True, database=None)
settings.load_profile("steady")


@pytest.fixture(autouse=True)
def english():
    """A request leaves its language active in the thread."""
    translation.activate("en")


@pytest.fixture(scope="session", autouse=True)
def long_running_database():
    """A PostgreSQL in its first minute excuses all silence. studies/test_runs.py covers that."""
    with patch("pumpcheck.system.outages._database_started_after", return_value=False):
        yield


@pytest.fixture(scope="session")
def reworded_locale(tmp_path_factory):
    return with_other_german(tmp_path_factory.mktemp("reworded") / "locale")


@pytest.fixture
def other_german(settings, reworded_locale):
    """Every text of the German catalogue is reworded."""
    settings.LOCALE_PATHS = [reworded_locale]
    assert said_in("de", "Utility").startswith("Anders")
    spellings_of.cache_clear()
    yield
    spellings_of.cache_clear()


@pytest.fixture
def utility(db):
    load_defaults()
    return Utility.objects.create(name="Wasserversorgung Musterau")


@pytest.fixture
def other_utility(utility):
    return Utility.objects.create(name="Stadtwerke Beispiel", currency="EUR")


@pytest.fixture
def make_user(utility):
    def make(username, role, *utilities):
        user = User(username=username, name=f"Test {username}", role=role)
        user.set_password(PASSWORD)
        user.save()
        user.utilities.set(utilities or [utility])
        return user

    return make


@pytest.fixture
def engineer(make_user):
    return make_user("engineer", Role.ENGINEER)


@pytest.fixture
def colleague(make_user):
    return make_user("colleague", Role.ENGINEER)


@pytest.fixture
def manager(make_user):
    return make_user("manager", Role.MANAGER)


@pytest.fixture
def operator(make_user):
    return make_user("operator", Role.OPERATOR)


@pytest.fixture
def admin(make_user):
    return make_user("admin", Role.ADMIN)


@pytest.fixture
def outsider(make_user, other_utility):
    return make_user("outsider", Role.ENGINEER, other_utility)


@pytest.fixture
def station(utility):
    return Station.objects.create(utility=utility, name="Stufenpumpwerk Rüti")


@pytest.fixture
def pump(station):
    return Pump.objects.create(station=station, name="P1")


@pytest.fixture
def as_user():
    def log_in(user, language="en"):
        client = Client(headers={"Accept-Language": language})
        client.force_login(user)
        return client

    return log_in


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="the slow tests too")
    parser.addoption("--database-only", action="store_true", help="only the tests that touch it")


def is_slow(test):
    starts_processes = {"chromium_path", "installation", "start_worker"} & set(test.fixturenames)
    return test.get_closest_marker("slow") or (
        starts_processes and not test.get_closest_marker("tour")
    )


def pytest_collection_modifyitems(config, items):
    def is_wanted(test):
        touches_database = {"db", "transactional_db", "installation"} & set(test.fixturenames)
        if config.getoption("--database-only") and not touches_database:
            return False
        return config.getoption("--all") or not is_slow(test)

    config.hook.pytest_deselected(items=[test for test in items if not is_wanted(test)])
    items[:] = filter(is_wanted, items)


@pytest.fixture
def installation():
    """Make environments for the real command, each with an empty home and database."""
    with ExitStack() as made:
        yield lambda **options: made.enter_context(scratch_home(**options))
