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
    stations = links(client, "/stations/", r"/stations/\d+/")
    studies = [
        each for page in stations for each in links(client, page, f"/studies/[a-z-]+/{record}")
    ]
    assert len({each.split("/")[2] for each in studies}) == 5
    full_report = links(client, "/reports/", f"/reports/{record}")[0]
    assert client.get(f"{full_report}report-de.docx").startswith(b"PK")
    reports = [
        *studies,
        full_report,
        links(client, "/sizings/", f"/sizings/{record}")[0],
        links(client, "/pumps/1/", f"/audits/{record}")[0],
    ]
    for language in ("en", "de"):
        client.post("/language/", {"language": language})
        assert (b"Feincheck" in client.get("/portfolio/")) == (language == "de")
        pdfs = [client.get(f"{each}report-{language}.pdf") for each in reports]
        pdfs += map(client.post, links(client, "/portfolio/", "/portfolio/downloads/new.pdf"))
        assert [each[:4] for each in pdfs] == [b"%PDF"] * (len(reports) + 1)
    client.post("/language/", {"language": "en"})
    run_a_study(client, next(each for each in studies if "rising-main" in each))


if __name__ == "__main__":
    main(Path(sys.argv[1]).read_text())
