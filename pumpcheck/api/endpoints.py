"""The API. A token opens one utility: it sends readings, and reads pumps and measures."""

from typing import Annotated, Any

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from ninja import NinjaAPI, Query
from ninja.errors import AuthenticationError, HttpError, Throttled, ValidationError
from ninja.security import HttpBearer
from ninja.throttling import AuthRateThrottle

from pumpcheck.api import schemas
from pumpcheck.api.models import Token, digest_of
from pumpcheck.api.readings import RefusedRowsError, rows_of
from pumpcheck.plan.account import Account
from pumpcheck.plan.lines import PlanLine
from pumpcheck.plan.listing import Plan
from pumpcheck.readings import storing
from pumpcheck.readings.models import Watch, station_of
from pumpcheck.screening.screened import Screened
from pumpcheck.screening.stored import report_on

REQUESTS_A_MINUTE = 60
MOST_ON_A_PAGE = 1000
MOST_ERRORS = 50
_DESCRIPTION = f"""An admin makes a token for one utility. Send it as `Authorization: Bearer TOKEN`.

A token may make {REQUESTS_A_MINUTE} requests a minute. A request holds at most
{schemas.MOST_READINGS} readings and 2.5 MB. If any row is wrong, none is stored."""
_REFUSALS = dict.fromkeys((400, 401, 413, 422, 429), schemas.Errors)

Offset = Annotated[int, Query(ge=0, le=10**9)]
Limit = Annotated[int, Query(ge=1, le=MOST_ON_A_PAGE)]


class TokenRequest(HttpRequest):
    auth: Token


class BearerToken(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> Token | None:
        valid = Token.objects.filter(digest=digest_of(token), revoked_at=None)
        found = valid.select_related("utility").first()
        if found and found.last_used_on != timezone.localdate():
            valid.update(last_used_on=timezone.localdate())
        return found


class TokenThrottle(AuthRateThrottle):
    def get_cache_key(self, request: Any) -> str:
        return f"api-{request.auth.pk}"


api = NinjaAPI(
    title="Pumpencheck",
    version="1",
    description=_DESCRIPTION,
    urls_namespace="api",
    auth=BearerToken(),
    throttle=TokenThrottle(f"{REQUESTS_A_MINUTE}/m"),
    docs_url=None,
)


@api.post("/readings", response={200: schemas.Stored, **_REFUSALS}, url_name="readings")
def send_readings(request: TokenRequest, sent: schemas.Readings) -> Any:
    """Sending a reading twice stores it once. Other values for the same date correct it."""
    token = request.auth
    rows = rows_of(sent.readings, token.utility)
    counts = storing.store(rows, storing.Sender(f"API: {token.name}", "api")).counts
    return dict.fromkeys(schemas.Stored.model_fields, 0) | counts


@api.get("/pumps", response={200: schemas.Pumps, **_REFUSALS}, url_name="pumps")
def list_pumps(request: TokenRequest, offset: Offset = 0, limit: Limit = MOST_ON_A_PAGE) -> Any:
    """The pumps in service, each with its coarse check and what its readings say."""
    account = Account([request.auth.utility])
    pumps = account.pumps.annotate(group=account.group).select_related("station", "status")
    page = list(pumps.order_by("pk")[offset : offset + limit])
    report = report_on(Watch.objects.filter(pump__in=page), account.utilities)
    screened = {plant.pump_id: plant for plant in report.plants}
    alerted = {plant.pump_id for plant, _trend in report.alerts}
    return {
        "count": account.pumps.count(),
        "pumps": [_pump(pump, screened.get(pump.pk), pump.pk in alerted) for pump in page],
    }


@api.get("/measures", response={200: schemas.Measures, **_REFUSALS}, url_name="measures")
def list_measures(request: TokenRequest, offset: Offset = 0, limit: Limit = MOST_ON_A_PAGE) -> Any:
    """The action plan, the most valuable first."""
    lines = Plan([request.auth.utility]).lines
    return {"count": len(lines), "measures": list(map(_measure, lines[offset : offset + limit]))}


def _pump(pump: Any, screened: Screened | None, has_open_alert: bool) -> dict[str, Any]:
    status, year = getattr(pump, "status", None), screened and screened.year
    return {
        "id": pump.pk,
        "station": pump.station.name,
        "pump": pump.name,
        "group": pump.group,
        "check": status and {name: getattr(status, name) for name in schemas.Check.model_fields},
        "readings": screened
        and {
            "status": screened.trend.status,
            "change": screened.trend.change,
            "since": screened.trend.since,
            "has_open_alert": has_open_alert,
            "specific_energy_kwh_m3": year and year.kwh_m3,
            "energy_kwh_a": year and year.energy_kwh_a,
            "volume_m3_a": year and year.volume_m3_a,
            "estimated_e_factor": screened.estimate.e_factor,
        },
    }


def _measure(line: PlanLine) -> dict[str, Any]:
    measure = line.measure
    return {
        "id": measure.pk,
        "station": station_of(measure.where).name,
        "pump": measure.pump and measure.pump.name,
        "title": measure.title,
        "state": measure.state,
        "group": line.group,
        "flag": line.flag,
        "counted_kwh_a": line.share * line.saving_kwh_a,
        "counted_cost_a": line.saving_cost_a and line.share * line.saving_cost_a,
        "investment": measure.investment,
        "currency": measure.currency,
        "done_on": measure.done_on,
    }


def _refusal(request: HttpRequest, status: int, *errors: dict[str, Any]) -> HttpResponse:
    listed = [{"row": None, "field": None} | error for error in errors[:MOST_ERRORS]]
    return api.create_response(request, {"errors": listed}, status=status)


@api.exception_handler(RefusedRowsError)
def _refused_rows(request: HttpRequest, error: Any) -> HttpResponse:
    return _refusal(request, 422, *error.errors)


@api.exception_handler(ValidationError)
def _invalid(request: HttpRequest, error: Any) -> HttpResponse:
    def described(found: dict[str, Any]) -> dict[str, Any]:
        path = found["loc"]
        row = next((part + 1 for part in path if isinstance(part, int)), None)
        return {
            "row": row,
            "field": path[-1] if isinstance(path[-1], str) else None,
            "cause": found["msg"],
        }

    return _refusal(request, 422, *map(described, error.errors[:MOST_ERRORS]))


@api.exception_handler(HttpError)
def _refused(request: HttpRequest, error: Any) -> HttpResponse:
    if isinstance(error.__cause__, RequestDataTooBig):
        return _too_large(request, error)
    causes = {
        AuthenticationError: "Send a valid token as `Authorization: Bearer TOKEN`.",
        Throttled: f"A token may make {REQUESTS_A_MINUTE} requests a minute.",
    }
    cause = causes.get(type(error), "The request is not valid JSON.")
    return _refusal(request, error.status_code, {"cause": cause})


@api.exception_handler(RequestDataTooBig)
def _too_large(request: HttpRequest, _error: Any) -> HttpResponse:
    return _refusal(request, 413, {"cause": "A request holds at most 2.5 MB."})
