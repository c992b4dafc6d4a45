"""The admin's page of tokens, and the page that describes the API."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_admins
from pumpcheck.accounts.views import posted
from pumpcheck.api.models import Token


class TokenForm(forms.ModelForm[Token]):
    class Meta:
        model = Token
        fields = ["utility", "name"]
        labels = {"utility": _("Utility"), "name": _("What will use it")}


@for_admins
def tokens(request: Request) -> HttpResponse:
    form, secret = TokenForm(posted(request)), ""
    if form.is_valid():
        secret = Token.make(form.cleaned_data["utility"], form.cleaned_data["name"], request.user)
        form = TokenForm()
    listed = Token.objects.select_related("utility", "created_by").order_by("-created_at")
    return render(request, "api/tokens.html", {"form": form, "secret": secret, "tokens": listed})


@for_admins
@require_POST
def revoke(request: Request, pk: int) -> HttpResponse:
    token = get_object_or_404(Token, pk=pk)
    token.revoked_at = token.revoked_at or timezone.now()
    token.save(update_fields=["revoked_at"])
    return redirect("tokens")


def manual(request: Request) -> HttpResponse:
    return render(request, "api/manual.html")
