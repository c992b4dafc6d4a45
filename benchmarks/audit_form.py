"""Live recalculation and PDFs, over HTTP. Run with `python -m benchmarks.audit_form`."""

import json
import re
import statistics
import sys
from functools import partial

from benchmarks.server import (
    ROOT,
    Client,
    installed,
    percentile_95,
    report,
    seconds,
)

KEYSTROKES = 300
REPORTS = 6
# The form sends after each pause in the typing.
PAUSES_S = (0.3, 1.0)
CASE = json.loads((ROOT / "tests/cases/audit/worn-dry.json").read_text("utf-8"))
ENTRIES = {name: value for name, value in CASE.items() if not isinstance(value, bool)} | {
    "measured_on": "2025-06-01",
    "editor": "abc",
}


def start_audit(client: Client) -> str:
    client.post("/pumps/1/audits/")
    return client.last_path


def type_flow(client: Client, form: str, keystroke: int) -> None:
    entries = ENTRIES | {"flow_l_s": f"30,{keystroke:04}", "sequence": keystroke}
    assert b"E-factor" in client.post(form, entries, htmx=True)


def typed_flow(client: Client, form: str) -> int:
    """Return the keystroke that the server has."""
    return int(re.findall(r'name="flow_l_s" value="30,(\d+)"', client.get(form).decode())[0])


def issue(client: Client, form: str) -> float:
    """Return the seconds that issuing took."""
    page = form.removesuffix("edit/")
    seen = re.findall(r'name="seen" value="(\w+)"', client.get(page).decode())[0]
    taken = seconds(lambda: client.post(f"{page}issue/", {"seen": seen}))
    assert client.get(f"{page}report-de.pdf").startswith(b"%PDF")
    return taken


def main() -> bool:
    with installed() as server:
        client = Client(server.url, "engineer")
        issuing = []
        for _ in range(1 + REPORTS):
            form = start_audit(client)
            type_flow(client, form, 0)
            issuing.append(issue(client, form))
        form = start_audit(client)
        typing = [seconds(partial(type_flow, client, form, each)) for each in range(KEYSTROKES)]

    # Issuing renders one PDF for each of the two languages.
    pdf_s = statistics.median(issuing[1:]) / 2
    return all(
        [
            report("Live recalculation, 95th percentile", 1000 * percentile_95(typing), 100, "ms"),
            report("One PDF, warm, median", pdf_s, 2, "s"),
        ]
    )


if __name__ == "__main__":
    sys.exit(not main())
