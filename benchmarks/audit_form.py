"""Live recalculation and PDFs, over HTTP. Run with `python -m benchmarks.audit_form`."""

import statistics
import sys
from functools import partial

from benchmarks.measuring import installed, percentile_95, report
from harness.coarse_check import issue_and_download, start_audit, type_flow
from harness.server import Client, seconds

KEYSTROKES = 300
REPORTS = 6
# The form sends after each pause in the typing.
PAUSES_S = (0.3, 1.0)


def main() -> bool:
    with installed() as server:
        client = Client(server.url, "engineer")
        issuing = []
        for _ in range(1 + REPORTS):
            form = start_audit(client)
            type_flow(client, form, 0)
            issuing.append(seconds(partial(issue_and_download, client, form)))
            client.get(form.replace("edit/", "report-en.pdf"))
        form = start_audit(client)
        typing = [seconds(partial(type_flow, client, form, each)) for each in range(KEYSTROKES)]

    pdf_s = statistics.median(issuing[1:])
    return all(
        [
            report("Live recalculation, 95th percentile", 1000 * percentile_95(typing), 100, "ms"),
            report("From issuing to its PDF, warm, median", pdf_s, 2, "s"),
        ]
    )


if __name__ == "__main__":
    sys.exit(not main())
