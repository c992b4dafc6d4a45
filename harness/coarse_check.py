"""A coarse check and an import on a real server, step by step as a browser does them."""

import json
import re
import time
from pathlib import Path

from harness.server import ROOT, Client, seconds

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
    return seconds(lambda: client.post(f"{page}issue/", {"seen": seen}))


def issue_and_download(client: Client, form: str) -> float:
    """Return the seconds that issuing took."""
    taken = issue(client, form)
    assert client.get(form.replace("edit/", "report-de.pdf")).startswith(b"%PDF")
    return taken


def write_fleet(path: Path, pumps: int) -> Path:
    """Repeat the ten cases, each time with another station and other hours."""
    header, *cases = (ROOT / "tests/cases/audit/fleet.csv").read_text("utf-8").splitlines()
    rows = (
        cases[index % 10]
        .replace(",P", f" {index // 10},P", 1)
        .replace(",3200,", f",{500 + index % 7001},")
        for index in range(pumps)
    )
    path.write_text("\n".join([header, *rows]), "utf-8")
    return path


def preview(client: Client, file: Path) -> str:
    """Return the token that confirms it."""
    page = client.upload("/portfolio/import/", {"utility": 1, "measured_on": "2025-06-01"}, file)
    return str(re.findall(r'name="token" value="(\w+)"', page.decode())[0])


def confirm_and_wait(client: Client, token: str) -> str:
    """Ask for the progress as the page does, and return the page that it ends on."""
    page = client.post("/portfolio/import/confirm/", {"token": token})
    while b"<progress" in page:
        time.sleep(1)
        page = client.get(client.last_path)
    return page.decode()
