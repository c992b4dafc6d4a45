"""Uses a served installation with the demo, as .ci/check-install has started it."""

import re
import sys
import time
from pathlib import Path

from harness.server import Client


def links(client, page, pattern):
    return list(dict.fromkeys(re.findall(f'"({pattern})"', client.get(page).decode())))


def run_a_study(client, study):
    """Through the worker that the server has started."""
    client.post(f"{study}revise/")
    form = client.last_path
    client.post(form, client.filled_in(form) | {"action": "review"})
    assert "/run/" in client.last_path
    deadline = time.monotonic() + 180
    while b"Issue the report" not in client.get(client.last_path):
        assert time.monotonic() < deadline, "the study did not finish"
        time.sleep(0.5)


def main(started):
    url, password = (
        re.search(r"running at (\S+)/", started)[1],
        re.search(r"engineer +Password: (\S+)", started)[1],
    )
    client = Client(url, "engineer", password)
    assert all(map(client.get, links(client, "/portfolio/", '/static/[^"]+')))
    record = "[0-9a-f-]{36}/"
    studies = links(client, "/portfolio/", f"/studies/[a-z-]+/{record}")
    assert len(studies) == 4
    reports = [
        *studies,
        links(client, "/sizings/", f"/sizings/{record}")[0],
        links(client, "/pumps/1/", f"/audits/{record}")[0],
    ]
    for language in ("en", "de"):
        client.post("/language/", {"language": language})
        assert (b"Feincheck" in client.get("/portfolio/")) == (language == "de")
        pdfs = [client.get(f"{each}report-{language}.pdf") for each in reports]
        pdfs += map(client.post, links(client, "/portfolio/", "/portfolio/downloads/new.pdf"))
        assert [each[:4] for each in pdfs] == [b"%PDF"] * 7
    client.post("/language/", {"language": "en"})
    run_a_study(client, studies[1])


if __name__ == "__main__":
    main(Path(sys.argv[1]).read_text())
