"""Every URL of the product, with who may use it. A URL that is not listed here fails the walk."""

from datetime import date
from types import SimpleNamespace

from django.conf import settings
from django.urls import URLResolver, get_resolver, reverse

from pumpcheck.accounts.models import Firm
from pumpcheck.api.models import Token
from pumpcheck.catalogue.models import PumpType
from pumpcheck.catalogue.storing import save_type
from pumpcheck.commission.models import PrintJob
from pumpcheck.commission.tool import COMMISSION
from pumpcheck.plan.deciding import decide
from pumpcheck.plan.models import State
from pumpcheck.plan.verification.making import Evidence, verify
from pumpcheck.plants.data_sheets import add_data_sheet
from pumpcheck.portfolio.models import DownloadJob
from pumpcheck.pump_lists.models import ImportJob
from pumpcheck.readings.models import Alert, Reading
from pumpcheck.site.backup import daily
from pumpcheck.site.demo_catalogue import invented_type
from pumpcheck.site.models import FirstSteps
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.studies.urls import routes_of
from pumpcheck.tables import versions
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.photos import add_photo
from sizing.tool import SIZING
from tests.commission.support import full_report
from tests.plan import support as plan_support
from tests.readings.support import counters, read
from tests.studies.support import finished_study
from tests.support import draft_audit, draft_sizing, issue_quickly, picture

PUBLIC = "anyone"
LOGGED_IN = "anyone logged in"
MEMBERS = "managers and engineers of the utility"
ENGINEERS = "any engineer"
OWN_ENGINEERS = "engineers of the utility"
ADMINS = "admins"
# These let operators in too.
ANY_ROLE = "anyone logged in, in any role"
ALL_MEMBERS = "all members of the utility"
READERS = "any engineer or operator"
OWN_READERS = "engineers and operators of the utility"
TOKEN = "a token, and no login"
REQUESTER = "the engineer who asked for it"


def url_names(patterns=None, prefix=""):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            namespace = f"{pattern.namespace}:" if pattern.namespace else ""
            yield from url_names(pattern.url_patterns, prefix + namespace)
        else:
            yield f"{prefix}{pattern.name}"


def build_world(pump, engineer, admin):
    draft, issued = (
        draft_audit(pump, engineer, "imbalance"),
        draft_audit(pump, engineer, measured_on="2024-06-01"),
    )
    for audit in (draft, issued):
        add_photo(audit, picture())
    issue_quickly(issued, engineer)
    add_data_sheet(pump, picture())
    versions.copy_version(TableVersion.active(), admin)
    FirstSteps.objects.create()
    Firm.objects.create(pk=1, logo=picture(kind="PNG"))
    sizings = [draft_sizing(pump.station.utility, engineer) for _ in range(2)]
    issue_quickly(sizings[1], engineer, SIZING)
    studies = {}
    for kind, tool in TOOLS.items():
        studies[kind] = [finished_study(kind, pump.station, engineer) for _ in range(2)]
        issue_quickly(studies[kind][1], engineer, tool)
    pump_studies = [plan_support.studied(pump, engineer)]
    pump_studies.insert(0, plan_support.draft_study(pump_studies[0].audit, engineer))
    measure = plan_support.measure_of(pump_studies[1], "trim")
    decide(measure, State.APPROVED, engineer)
    decide(measure, State.DONE, engineer, done_on=date(2025, 3, 15))
    later = plan_support.checked(pump, engineer, measured_on="2025-04-01", **plan_support.TRIMMED)
    verify(measure, Evidence(), str(later.pk), engineer)
    for plant in (pump, pump.station):
        read(plant, counters([1] * 30 + [1.1] * 4, head_m=50))
    Token.make(pump.station.utility, "Control system", admin)
    save_type(
        pump_type := PumpType(), invented_type("A 1", 1.2, 55, 60), engineer, pump.station.utility
    )
    reports = [full_report(pump.station, engineer) for _ in range(2)]
    issue_quickly(reports[1], engineer, COMMISSION)
    backup = settings.BACKUP_FOLDER / daily._name("2025-01-01-000000")
    backup.touch()
    return SimpleNamespace(
        backup=backup.name,
        pump_type=pump_type,
        reports=reports,
        print_job=PrintJob.objects.create(
            user=engineer, record=reports[1], kind="pdf", report_language="en", state="interrupted"
        ),
        pump_studies=pump_studies,
        measure=measure,
        studies=studies,
        import_job=ImportJob.objects.create(user=engineer, chosen={}, state="interrupted"),
        download=DownloadJob.objects.create(user=engineer, kind="zip", state="interrupted"),
        sizings=sizings,
        pump=pump,
        station=pump.station,
        user=engineer,
        draft=draft,
        issued=issued,
    )


def record_routes(tool, draft, issued):
    yield f"{tool}:show", [issued.pk], MEMBERS
    yield f"{tool}:pdf", [issued.pk, "en"], MEMBERS
    yield f"{tool}:revise", [issued.pk], OWN_ENGINEERS
    yield f"{tool}:withdraw", [issued.pk], OWN_ENGINEERS
    for action in ("show", "edit", "issue", "delete"):
        yield f"{tool}:{action}", [draft.pk], OWN_ENGINEERS


def study_routes(kind, draft, issued):
    role = draft.files.get().role
    yield from record_routes(kind, draft, issued)
    yield f"{kind}:start", [draft.station_id], OWN_ENGINEERS
    yield f"{kind}:run", [draft.pk], OWN_ENGINEERS
    yield f"{kind}:upload", [draft.pk, role], OWN_ENGINEERS
    if "mapping" in {view.__name__ for view in routes_of(TOOLS[kind]).values()}:
        yield f"{kind}:mapping", [draft.pk, role], OWN_ENGINEERS
    for study, who in ((draft, OWN_ENGINEERS), (issued, MEMBERS)):
        yield f"{kind}:original", [study.pk, role], who
        for name in sorted(study.run.downloads)[:1]:
            yield f"{kind}:download", [study.pk, name], who
    if TOOLS[kind].names_pumps:
        yield f"{kind}:name_pumps", [issued.pk], OWN_ENGINEERS
    if kind == "rising-main":
        yield f"{kind}:hand_over", [issued.pk], OWN_ENGINEERS


def routes(world):
    """Return (name, URL, who may)."""
    pump, station, draft, issued = [world.pump.pk], [world.station.pk], world.draft, world.issued
    draft_photo = [draft.pk, draft.photos.get().pk]
    data_sheet = [*pump, world.pump.data_sheets.get().pk]
    listed = [
        ("accounts:login", [], PUBLIC),
        ("accounts:forgotten", [], PUBLIC),
        ("accounts:reset", ["MQ", "old"], PUBLIC),
        ("health", [], PUBLIC),
        ("set_language", [], PUBLIC),
        ("home", [], ANY_ROLE),
        ("stations", [], LOGGED_IN),
        ("accounts:password", [], ANY_ROLE),
        ("accounts:logout", [], ANY_ROLE),
        ("station", station, MEMBERS),
        ("pump", pump, MEMBERS),
        ("plants:new_station", [], ENGINEERS),
        ("plants:edit_station", station, OWN_ENGINEERS),
        ("plants:delete_station", station, OWN_ENGINEERS),
        ("plants:new_pump", station, OWN_ENGINEERS),
        ("plants:edit_pump", pump, OWN_ENGINEERS),
        ("plants:delete_pump", pump, OWN_ENGINEERS),
        ("plants:retire_station", station, OWN_ENGINEERS),
        ("plants:retire_pump", pump, OWN_ENGINEERS),
        ("plants:copy_pump", pump, OWN_ENGINEERS),
        ("plants:add_data_sheets", pump, OWN_ENGINEERS),
        ("plants:data_sheet", data_sheet, MEMBERS),
        ("plants:delete_data_sheet", data_sheet, OWN_ENGINEERS),
        ("plants:tariff", [world.station.pk], OWN_ENGINEERS),
        ("plants:electricity", [world.station.utility_id], OWN_ENGINEERS),
        ("audits:one_page", [issued.pk, "en"], MEMBERS),
        ("audits:move", [draft.pk], OWN_ENGINEERS),
        ("start_audit", pump, OWN_ENGINEERS),
        *record_routes("audits", draft, issued),
        ("audits:photo", [issued.pk, issued.photos.get().pk], MEMBERS),
        ("audits:photo", draft_photo, OWN_ENGINEERS),
        ("audits:gallery", [draft.pk], OWN_ENGINEERS),
        ("audits:remove_photo", draft_photo, OWN_ENGINEERS),
        *record_routes("sizing", *world.sizings),
        *record_routes("pump-study", *world.pump_studies),
        ("pump-study:start", [issued.pk], OWN_ENGINEERS),
        ("plan:first", [], LOGGED_IN),
        ("plan:page", [world.station.utility_id], MEMBERS),
        ("plan:download", [world.station.utility_id, "csv"], MEMBERS),
        ("plan_pdf", [world.station.utility_id], MEMBERS),
        *record_routes("commission", *world.reports),
        ("commission:list", [], LOGGED_IN),
        ("commission:start", [world.station.utility_id], OWN_ENGINEERS),
        ("commission:docx", [world.reports[1].pk, "en"], MEMBERS),
        ("commission:photos", [world.reports[0].pk], OWN_ENGINEERS),
        *(
            ("commission:photo", [report.pk, report.photos.get().pk], who)
            for report, who in zip(world.reports, (OWN_ENGINEERS, MEMBERS), strict=True)
        ),
        ("commission:print_job", [world.print_job.pk], REQUESTER),
        ("plan:add", [world.station.utility_id], OWN_ENGINEERS),
        ("plan:verify", [world.measure.pk], OWN_ENGINEERS),
        *(
            (f"plan:{name}", [world.measure.pk], MEMBERS)
            for name in ("measure", "edit", "decide", "verification", "verification_pdf")
        ),
        ("sizing:list", [], LOGGED_IN),
        ("sizing:compare", [world.sizings[1].pk], MEMBERS),
        ("sizing:start", [], ENGINEERS),
        ("sizing:move", [world.sizings[0].pk], OWN_ENGINEERS),
        *(
            (f"catalogue:{name}", [], ENGINEERS)
            for name in ("list", "new", "upload", "search", "picture", "points")
        ),
        *((f"catalogue:{name}", [world.pump_type.pk], ENGINEERS) for name in ("edit", "values")),
        ("catalogue:delete", [world.pump_type.pk], OWN_ENGINEERS),
        ("sizing:copy", [world.sizings[1].pk], OWN_ENGINEERS),
        ("field:manifest", [], PUBLIC),
        ("field:service_worker", [], PUBLIC),
        ("field:no_connection", [], PUBLIC),
        ("field:page", [], ENGINEERS),
        ("field:pumps", [], ENGINEERS),
        ("field:open_drafts", [], ENGINEERS),
        ("field:drafts", [], ENGINEERS),
        ("field:photos", [], ENGINEERS),
        ("field:settle", [draft.pk], OWN_ENGINEERS),
        ("field:round", [], READERS),
        ("field:meters", [], READERS),
        ("field:readings", [], READERS),
        ("readings:pump", pump, ALL_MEMBERS),
        ("readings:station", station, ALL_MEMBERS),
        ("readings:labels", station, ALL_MEMBERS),
        ("readings:pump_head", pump, OWN_ENGINEERS),
        ("readings:station_head", station, OWN_ENGINEERS),
        ("readings:correct", [Reading.objects.first().pk], OWN_READERS),
        ("screening:page", [], LOGGED_IN),
        ("screening:pdf", [], LOGGED_IN),
        ("screening:answer", [Alert.objects.first().pk], MEMBERS),
        ("api_manual", [], PUBLIC),
        ("api:openapi-json", [], PUBLIC),
        *((f"api:{name}", [], TOKEN) for name in ("readings", "pumps", "measures", "api-root")),
        ("tokens", [], ADMINS),
        ("revoke_token", [Token.objects.get().pk], ADMINS),
        ("portfolio", [], LOGGED_IN),
        ("portfolio_download", ["csv"], LOGGED_IN),
        ("ask_download", ["zip"], LOGGED_IN),
        ("download_job", [world.download.pk], REQUESTER),
        ("download_file", [world.download.pk], REQUESTER),
        ("import", [], ENGINEERS),
        ("import_confirm", [], ENGINEERS),
        ("import_job", [world.import_job.pk], OWN_ENGINEERS),
        ("import_template", ["csv"], ENGINEERS),
        ("tables:download", [2, "motor_dry", "csv"], ADMINS),
        *(route for kind, pair in world.studies.items() for route in study_routes(kind, *pair)),
        ("admin", [], ADMINS),
        ("first_steps", [], ADMINS),
        ("first_step", ["letterhead"], ADMINS),
        ("skip_first_steps", [], ADMINS),
        ("accounts:people", [], ADMINS),
        ("accounts:new_user", [], ADMINS),
        ("accounts:user", [world.user.pk], ADMINS),
        ("accounts:new_utility", [], ADMINS),
        ("accounts:utility", [world.station.utility_id], ADMINS),
        ("accounts:firm", [], ADMINS),
        ("operation", [], ADMINS),
        ("kept_backup", [world.backup], ADMINS),
        ("fresh_backup", [], ADMINS),
        ("accounts:logo", [], ADMINS),
        ("tables:list", [], ADMINS),
        ("tables:version", [2], ADMINS),
        ("tables:copy", [2], ADMINS),
        ("tables:delete", [2], ADMINS),
        ("tables:activate", [2], ADMINS),
        ("tables:table", [2, "motor_dry"], ADMINS),
        ("tables:table", [2, "audit_constants"], ADMINS),
        ("tables:table", [2, "guide_prices"], ADMINS),
    ]
    return [(name, reverse(name, args=args), who) for name, args, who in listed]
