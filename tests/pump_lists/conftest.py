"""The two ways to hand in a pump list."""

import io
import json

import pytest
from django.core.management import call_command

from tests.pump_lists.lists import ImportPage


@pytest.fixture
def audit(db, tmp_path):
    def run(content, *options):
        file, output, notes = tmp_path / "list", io.StringIO(), io.StringIO()
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        call_command("audit", str(file), "--json", *options, stdout=output, stderr=notes)
        keys = ("station", "pump", "e_factor", "saving_cost_a")
        return [
            tuple(map(row.get, keys)) for row in json.loads(output.getvalue())
        ], notes.getvalue()

    return run


@pytest.fixture
def page(as_user, engineer, utility):
    return ImportPage(as_user(engineer), engineer, utility)
