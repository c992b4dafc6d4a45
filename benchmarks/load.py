"""Twenty engineers typing while a study runs and PDFs are made.

Run with `python -m benchmarks.load`, and for PostgreSQL with `.ci/with-servers` before that.
"""

import random
import re
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from benchmarks.audit_form import issue, start_audit, type_flow, typed_flow
from benchmarks.server import RELEASE_PASSWORD, Client, installed, percentile_95, report, seconds

ENGINEERS, ISSUERS = 20, 2
DURATION_S = 40
# The form sends after each pause in the typing.
PAUSES_S = (0.3, 1.0)


def new_engineer(url: str, admin: Client, number: int) -> Client:
    name = f"engineer{number}"
    admin.post(
        "/admin/users/new/",
        {
            "name": name,
            "username": name,
            "new_password": RELEASE_PASSWORD,
            "role": "engineer",
            "utilities": 1,
            "is_active": "on",
        },
    )
    return Client(url, name)


def start_study(client: Client) -> str:
    """A schedule is the heaviest study, since it uses every core."""
    study = re.findall(
        r'href="(/studies/network/[^"/]{36}/)"', client.get("/stations/1/").decode()
    )[0]
    client.post(f"{study}revise/")
    form = client.last_path
    client.post(
        form, client.filled_in(form) | {"time_limit_s": DURATION_S + 10, "action": "review"}
    )
    run = client.last_path
    while b"Best cost so far" not in client.get(run):
        assert "/run/" in client.last_path
        time.sleep(0.5)
    return run


def keep_typing(client: Client, until: float) -> list[float]:
    form, times = start_audit(client), list[float]()
    while time.monotonic() < until:
        time.sleep(random.uniform(*PAUSES_S))
        times.append(seconds(partial(type_flow, client, form, len(times) + 1)))
    assert typed_flow(client, form) == len(times), "a write was lost"
    return times


def keep_issuing(client: Client, until: float) -> list[float]:
    times = []
    while time.monotonic() < until:
        form = start_audit(client)
        type_flow(client, form, 0)
        times.append(issue(client, form))
    return times


def main() -> bool:
    """Any error or lost write ends the run with a traceback."""
    with installed() as server, ThreadPoolExecutor(ENGINEERS + ISSUERS) as pool:
        admin = Client(server.url, "admin")
        clients = [new_engineer(server.url, admin, each) for each in range(ENGINEERS + ISSUERS)]
        run, until = start_study(admin), time.monotonic() + DURATION_S
        typing = [pool.submit(keep_typing, each, until) for each in clients[:ENGINEERS]]
        issuing = [pool.submit(keep_issuing, each, until) for each in clients[ENGINEERS:]]
        keystrokes = [taken for each in typing for taken in each.result()]
        assert b"Calculating" in admin.get(run), "the study did not last"
        reports = [taken for each in issuing for taken in each.result()]
    print(f"{len(keystrokes)} keystrokes, median {1000 * statistics.median(keystrokes):.0f} ms")
    print(f"{len(reports)} reports issued, median {statistics.median(reports):.1f} s")
    return report(
        "Live recalculation, 95th percentile", 1000 * percentile_95(keystrokes), 300, "ms"
    )


if __name__ == "__main__":
    sys.exit(not main())
