"""The most saves a second, with one server process and, on PostgreSQL, with two.

Run with `python -m benchmarks.ceiling`, and for PostgreSQL with `.ci/with-servers` before that.
"""

import itertools
import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from benchmarks.measuring import new_engineer
from harness.coarse_check import start_audit, type_flow, typed_flow
from harness.server import Client, scratch_home, serving, with_release_data

TYPISTS = 8
DURATION_S = 15
WARMING_UP_S = 5


def type_with_no_pause(client: Client, urls: list[str], until: float) -> int:
    """Each save goes to the next server, as a proxy would send it."""
    form, count = start_audit(client), 0
    for client.url in itertools.cycle(urls):
        if time.monotonic() > until:
            break
        count += 1
        type_flow(client, form, count)
    assert typed_flow(client, form) == count, "a write was lost"
    return count


def saves_per_second(clients: list[Client], urls: list[str], duration_s: float) -> float:
    until = time.monotonic() + duration_s
    with ThreadPoolExecutor(len(clients)) as pool:
        typing = [pool.submit(type_with_no_pause, client, urls, until) for client in clients]
        return sum(typist.result() for typist in typing) / duration_s


def main() -> None:
    process_count = 2 if os.environ.get("DATABASE_URL") else 1
    with scratch_home() as environment, ExitStack() as running:
        with_release_data(environment)
        urls = [
            running.enter_context(serving(environment, "--no-worker")).url
            for _ in range(process_count)
        ]
        admin = Client(urls[0], "admin")
        clients = [new_engineer(urls[0], admin, number) for number in range(TYPISTS)]
        saves_per_second(clients, urls, WARMING_UP_S)
        for count in range(1, process_count + 1):
            rate = saves_per_second(clients, urls[:count], DURATION_S)
            print(f"Server processes: {count}, saves a second: {rate:.0f}")


if __name__ == "__main__":
    main()
