import json

import pytest

from tests.support import run


@pytest.fixture
def study(tmp_path):
    """Run the `station` command, and return its JSON."""

    def calculate(station, log, *options):
        (tmp_path / "s.json").write_text(json.dumps(station))
        (tmp_path / "log.csv").write_bytes(log)
        files = [tmp_path / "s.json", tmp_path / "log.csv", "--plan", tmp_path / "plan.csv"]
        return json.loads(run("station", *files, "--json", *options))

    return calculate
