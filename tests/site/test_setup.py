import pytest
from django.contrib.auth import authenticate

from pumpcheck.accounts.models import User
from pumpcheck.plants.models import Pump
from pumpcheck.site.demo import add_demo
from pumpcheck.site.models import FirstSteps
from pumpcheck.site.setup import create_first_admin
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.studies.models import Study
from pumpcheck.tables.versions import load_defaults
from pumpcheck.tools.coarse_check.models import PumpStatus
from sizing.models import Sizing


@pytest.mark.slow
def test_first_admin_and_demo_are_made_once_with_random_passwords(db, rf):
    load_defaults()
    passwords = create_first_admin() | add_demo()
    assert len(set(passwords.values())) == 4
    roles = {
        authenticate(rf.get("/"), username=name, password=word).role
        for name, word in passwords.items()
    }
    assert roles == {"admin", "engineer", "manager", "operator"}
    assert create_first_admin() == add_demo() == {}
    assert not FirstSteps.objects.exists()
    assert (User.objects.count(), Pump.objects.count()) == (4, 15)
    assert all(study.is_issued and study.results for study in Study.objects.all())
    assert {study.kind for study in Study.objects.all()} == set(TOOLS)
    assert [each.results["verdict"] for each in Sizing.objects.all()] == ["sized", "sized"]
    assert set(PumpStatus.objects.values_list("verdict", flat=True)) == {"ok", "fine_check"}
