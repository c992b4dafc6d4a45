import pytest

from pumpcheck.tables import versions
from pumpcheck.tables.models import TableVersion


@pytest.fixture
def copy(admin):
    return versions.copy_version(TableVersion.active(), admin)
