"""Who sees what. Every view asks here and nowhere else."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.cache import add_never_cache_headers
from django_htmx.middleware import HtmxDetails

from pumpcheck.accounts.models import User, Utility

Row = TypeVar("Row", bound=Model)
View = TypeVar("View", bound=Callable[..., HttpResponseBase])


class Request(HttpRequest):
    """A request that has passed the login middleware."""

    user: User
    htmx: HtmxDetails


def utilities_of(user: User) -> QuerySet[Utility]:
    return Utility.objects.all() if user.is_admin else user.utilities.all()


def named_utility(user: User, key: str | None) -> Utility | None:
    """The one of the user's utilities that a form or an address names."""
    return next((each for each in utilities_of(user) if str(each.pk) == key), None)


def within_reach(user: User, rows: QuerySet[Row], path: str = "utility") -> QuerySet[Row]:
    """Keep the rows of the user's utilities. `path` leads from a row to its utility."""
    return rows if user.is_admin else rows.filter(**{f"{path}__in": user.utilities.all()})


def visible_records(user: User, records: QuerySet[Row]) -> QuerySet[Row]:
    """Managers see issued work only."""
    reachable = within_reach(user, records)
    return reachable if user.may_edit else reachable.filter(issued_at__isnull=False)


def _only_for(allowed: Callable[[User], bool]) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @functools.wraps(view)
        def guarded(request: Request, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not allowed(request.user):
                raise PermissionDenied
            return view(request, *args, **kwargs)

        return cast(View, guarded)

    return decorate


for_engineers = _only_for(lambda user: user.may_edit)
for_meter_readers = _only_for(lambda user: user.may_read_meters)
for_admins = _only_for(lambda user: user.is_admin)


def open_to_operators(view: View) -> View:
    view.is_open_to_operators = True  # type: ignore[attr-defined]
    return view


class RequireLogin(LoginRequiredMiddleware):
    """Every view needs a login, and is closed to operators, unless it says otherwise."""

    def process_view(self, request: Any, view_func: Any, view_args: Any, view_kwargs: Any) -> Any:
        is_public = not getattr(view_func, "login_required", True)
        is_open = is_public or getattr(view_func, "is_open_to_operators", False)
        if not is_open and getattr(request.user, "is_operator", False):
            raise PermissionDenied
        return super().process_view(request, view_func, view_args, view_kwargs)

    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> Any:
        # A script would follow the redirect and take the login page for a successful save.
        if "HX-Request" in request.headers:
            return HttpResponse(status=401)
        return super().handle_no_permission(request, view_func)

    def process_response(
        self, request: HttpRequest, response: HttpResponseBase
    ) -> HttpResponseBase:
        # Tablets are shared: the back button must not show the last user's pages.
        if "Cache-Control" not in response:
            add_never_cache_headers(response)
        return response
