import json

import pytest
from django.core.management import CommandError

from harness.coarse_check import write_fleet
from pumpcheck.tools.coarse_check.models import Audit
from tests.site.backups import command
from tests.support import CASES, assert_agrees, case, pdf_pages, run

pytestmark = pytest.mark.django_db
EXPECTED = case("audit", "expected")
WORN = CASES / "audit" / "worn-dry.json"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "pumps.json"


def test_a_list_gives_one_object_for_each_pump_in_order(file):
    file.write_text(json.dumps([case("audit", name) for name in EXPECTED]))
    results = json.loads(run("audit", file, "--json"))
    for result, expected in zip(results, EXPECTED.values(), strict=True):
        assert_agrees(result, expected)
    assert results[0]["pump"] == "P1"
    assert not Audit.objects.exists()


def test_summary_and_pdf_in_german(tmp_path):
    output = run("audit", WORN, "--lang", "de", "--pdf", tmp_path / "out.pdf")
    assert "Feincheck empfohlen" in output
    assert "20’400 kWh/Jahr" in output
    assert "nicht freigegeben" in pdf_pages((tmp_path / "out.pdf").read_bytes())[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_reads_files_as_windows_saves_them(file, encoding):
    file.write_text(WORN.read_text("utf-8"), encoding)
    assert json.loads(run("audit", file, "--json"))[0]["station"] == "Stufenpumpwerk Rüti"


def worn(**changes):
    return json.dumps(case("audit", "worn-dry", **changes))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (worn(flow_ls=3), "flow_ls: This key is unknown. Did you mean “flow_l_s”?"),
        (worn(flow_l_s=float("nan")), "flow_l_s: “nan” is not a number"),
        (worn(flow_l_s=True), "is not a number"),
        (worn(flow_l_s=10**400), "flow_l_s"),
        (worn(pump=["a"]), "pump: Enter a text"),
        (f"[{worn()}, {worn(hours_per_year=9000)}]", "entry 2, hours_per_year: Enter a value"),
        ('{"head_m": 1, "head_m": 2}', "appears twice"),
        ('{"a": ', "line 1, column 7"),
        ("[3]", "must be an object"),
        ("[]", "no pump"),
        ("", "empty"),
        ("[" * 100_000, "nested"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_input_exits_2_and_names_file_place_and_cause(file, content, message):
    file.write_text(content)
    with pytest.raises(CommandError) as error:
        run("audit", file)
    assert error.value.returncode == 2
    assert str(error.value).startswith(str(file))
    assert message in str(error.value)


def test_files_that_cannot_be_read_or_written(tmp_path):
    with pytest.raises(CommandError, match="no such file"):
        run("audit", tmp_path / "none.json")
    with pytest.raises(CommandError, match="cannot be written"):
        run("audit", WORN, "--pdf", tmp_path / "none" / "out.pdf")


def test_one_stray_byte_changes_no_figure(file):
    file.write_bytes(WORN.read_bytes().replace(b"Example", b"Ex\xe4mple"))
    [damaged], [clean] = (json.loads(run("audit", path, "--json")) for path in (file, WORN))
    assert damaged["saving_kwh_a"] == clean["saving_kwh_a"]


def test_utf_16_with_no_byte_order_mark_is_refused_by_name(tmp_path):
    (tmp_path / "a.csv").write_text("Station;Pump\nA;P1\n", "utf-16-le")
    with pytest.raises(CommandError, match="not a text file"):
        run("audit", tmp_path / "a.csv")


@pytest.mark.slow
def test_a_long_list_gives_the_same_on_all_cores(installation, tmp_path):
    environment, file = installation(), write_fleet(tmp_path / "fleet.csv", 1200)
    pumps = json.loads(command(environment, "audit", file, "--json").stdout)
    short = write_fleet(tmp_path / "short.csv", 900)
    assert pumps[:900] == json.loads(command(environment, "audit", short, "--json").stdout)
    assert len({(pump["station"], pump["pump"]) for pump in pumps}) == 1200

    file.write_text(file.read_text("utf-8").replace(",1690,", ",lots,"), "utf-8")
    refused = command(environment, "audit", file, "--json")
    assert (refused.returncode, "row 1192" in refused.stderr) == (2, True)
