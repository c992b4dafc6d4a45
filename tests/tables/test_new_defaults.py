"""An installation on our default tables gets a release's new ones. An admin's own stay."""

import pytest

from pumpcheck.tables import versions
from pumpcheck.tables.definitions import DEFINITIONS
from pumpcheck.tables.models import Table, TableVersion

EARLIER = [{"power_kw": 0.75, "efficiency": 0.72}, {"power_kw": 15.0, "efficiency": 0.83}]


def motors(version):
    return version.tables.get(key="motor_submersible")


@pytest.fixture
def earlier(utility):
    Table.objects.filter(key="multistage_factor").delete()
    Table.objects.filter(key="motor_submersible").update(content=EARLIER)
    return TableVersion.active()


def test_a_new_version_takes_the_new_defaults_and_the_admins_own_tables(earlier):
    earlier.tables.filter(key="stage_factor").update(source="Own tests", content=[])
    for _start in range(2):
        versions.load_defaults()
    active = TableVersion.active()
    assert (active.number, active.by_key.keys()) == (2, DEFINITIONS.keys())
    assert motors(active).content == DEFINITIONS["motor_submersible"].default_content()
    assert active.by_key["stage_factor"].content == []
    assert motors(earlier).content == EARLIER
    assert "earlier release" in motors(earlier).citation.source


def test_an_admins_own_table_stays(earlier):
    earlier.tables.filter(key="motor_submersible").update(source="Own tests")
    versions.load_defaults()
    assert (TableVersion.active(), motors(earlier).content) == (earlier, EARLIER)


def test_an_admin_may_go_back_to_the_earlier_defaults(earlier):
    versions.load_defaults()
    versions.activate(earlier, seen=versions.fingerprint(*earlier.tables.all()))
    versions.load_defaults()
    assert TableVersion.active() == earlier
