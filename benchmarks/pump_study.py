"""The pump study's keystroke, over HTTP. Run with `python -m benchmarks.pump_study`."""

import sys
from functools import partial

from benchmarks.measuring import installed, percentile_95, report
from harness.coarse_check import issue_and_download, start_audit, type_flow
from harness.server import Client, seconds

KEYSTROKES = 300
# The standard measures, and three offers.
ENTRIES = {"max_hours_per_year": "5000", "offer_count": "3", "editor": "abc"} | {
    f"offers.{index}.{name}": value
    for index in range(3)
    for name, value in (("investment", 30_000), ("pump_efficiency_pct", 75 + index))
}


def type_static_head(client: Client, form: str, keystroke: int) -> None:
    entries = ENTRIES | {"static_head_m": f"35,{keystroke:04}", "sequence": keystroke}
    assert b"Offer 3" in client.post(form, entries, htmx=True)


def main() -> bool:
    with installed() as server:
        client = Client(server.url, "engineer")
        audit_form = start_audit(client)
        type_flow(client, audit_form, 0)
        issue_and_download(client, audit_form)
        client.post(f"/studies/pump/new/{audit_form.split('/')[2]}/")
        typing = partial(type_static_head, client, client.last_path)
        taken = [seconds(partial(typing, keystroke)) for keystroke in range(KEYSTROKES)]
    return report(
        "Pump study, a keystroke, 95th percentile", 1000 * percentile_95(taken), 100, "ms"
    )


if __name__ == "__main__":
    sys.exit(not main())
