"""A booster's keystroke with a large catalogue. Run with `python -m benchmarks.catalogue`."""

import statistics
import subprocess
import sys

from benchmarks.measuring import report
from harness.server import MANAGE, scratch_home, with_release_data

KEYSTROKES = """
import random, time
from django.test import Client
from pumpcheck.catalogue.storing import save_type
from pumpcheck.site.demo_catalogue import invented_type

engineer, chance = User.objects.get(username="engineer"), random.Random(1)
utility, client = engineer.utilities.first(), Client(SERVER_NAME="localhost")
client.force_login(engineer)
url = Sizing.objects.create(utility=utility, changed_by=engineer).url("edit")
for types in (0, 1000):
    for number in range(types):
        duty = (0.4 * 30 ** chance.random(), chance.uniform(20, 90), chance.uniform(45, 75))
        save_type(PumpType(), invented_type(f"Type {number}", *duty), engineer, utility)
    for control in ("pressure_switch", "variable_speed"):
        taken = []
        for units in range(100, 700, 10):
            typed = dict(name="A", loading_units=units, height_m=25, supply="known", editor="a")
            typed |= dict(inlet_pressure_bar=2, control=control, yearly_volume_m3=4000)
            start = time.perf_counter()
            page = client.post(url, typed | dict(price_per_kwh=0.2), HTTP_HX_REQUEST="true").text
            taken.append(time.perf_counter() - start)
            assert "Booster sized" in page and ("by life-cycle cost" in page) == bool(types)
        print(*taken)
"""


def main() -> bool:
    with scratch_home() as environment:
        with_release_data(environment)
        command = [*MANAGE, "shell", "-v0", "-c", KEYSTROKES]
        lines = subprocess.check_output(command, env=environment, text=True).splitlines()
    medians_ms = [1000 * statistics.median(map(float, line.split())) for line in lines]
    met = []
    for index, control in enumerate(("Pressure switch", "Speed control")):
        without, with_types = medians_ms[index::2]
        print(f"{control}: {without:.1f} ms with no types, {with_types:.1f} ms with 1,000")
        met.append(report(f"{control}, the ratio", round(with_types / without, 2), 10, "x"))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
