from django.http import HttpResponse
from django.shortcuts import redirect

from pumpcheck.accounts.access import Request, for_admins


def home(request: Request) -> HttpResponse:
    return redirect("stations" if request.user.may_edit else "portfolio")


@for_admins
def admin_home(request: Request) -> HttpResponse:
    return redirect("accounts:people")
