import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from pumpcheck.studies.kinds import TOOLS
from pumpcheck.studies.models import Run
from pumpcheck.studies.tasks import calculate_now
from tests.studies.support import TOWN, draft_study, finished_study
from tests.support import body, issue_quickly, pdf_pages, run
from tests.tools.network.loggers import bare_zone, log
from tests.tools.network.support import ZONE


@pytest.mark.slow
def test_loggers_uploaded_together_give_a_fitted_model_and_its_pdf(
    as_user, station, engineer, tmp_path
):
    study = draft_study(
        "network", station, engineer, {"model": bare_zone(tmp_path).read_bytes()}, task="fit"
    )
    client, rows = (
        as_user(engineer),
        [row.split(",") for row in log(tmp_path, 20).read_text().splitlines()],
    )
    assert "Still needed: Pressure loggers" in client.get(study.url("edit")).text
    halves = [
        SimpleUploadedFile(
            "log.csv", "\n".join(",".join(row[:1] + row[part]) for row in rows).encode()
        )
        for part in (slice(1, 12), slice(12, None))
    ]
    halves[1].name = "other.csv"
    client.post(reverse("network:upload", args=[study.pk, "pressures"]), {"file": halves})
    TOOLS["network"].start_calculating(study)
    calculate_now(Run.objects.get())
    issue_quickly(study, engineer, TOOLS["network"])
    assert (
        "The model fits the loggers"
        in pdf_pages(body(client.get(reverse("network:pdf", args=[study.pk, "en"]))))[0]
    )
    assert (
        len(
            json.loads(
                body(client.get(reverse("network:download", args=[study.pk, "fitted.json"])))
            )["links"]
        )
        == 49
    )


def test_a_file_error_in_the_worker_comes_in_both_languages(station, engineer):
    study = finished_study(
        "network",
        station,
        engineer,
        {"model": ZONE.read_bytes(), "pressures": b"Zeit;Temperatur\n1;2"},
        task="fit",
    )
    assert "No column names a node" in study.run.errors["en"][0]
    assert "Keine Spalte nennt" in study.run.errors["de"][0]


def test_names_stay_text_in_page_and_csv(as_user, station, engineer):
    model = TOWN.read_bytes().replace(b"Waldrand", b"=<b>x</b>")
    study, client = (
        finished_study("network", station, engineer, {"model": model}),
        as_user(engineer),
    )
    page = client.get(study.url("show")).text
    assert "=&lt;b&gt;x" in page
    assert "<b>x" not in page
    assert b"'=<b>x</b>," in body(
        client.get(reverse("network:download", args=[study.pk, "nodes.csv"]))
    )


@pytest.mark.parametrize(
    ("task", "model", "title"),
    [("solve", TOWN, "Tiefste Drücke"), ("dispatch", ZONE, "Einsatztabelle")],
)
@pytest.mark.slow
def test_the_commands_write_german_pdfs(utility, tmp_path, task, model, title):
    run("network", task, model, "--lang", "de", "--pdf", tmp_path / "out.pdf")
    assert title in " ".join(pdf_pages((tmp_path / "out.pdf").read_bytes()))
