import uuid
from typing import Any

from axes.utils import reset
from django import forms
from django.conf import settings
from django.contrib.auth import password_validation
from django.contrib.auth.forms import AuthenticationForm
from django.core.files.base import ContentFile
from django.utils.translation import gettext_lazy as _

from pumpcheck.accounts.models import Country, Firm, Role, User, Utility, usual_report_languages
from pumpcheck.accounts.names import is_taken
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.images import read_image
from pumpcheck.reports.languages import in_usual_order

LOGO_PIXELS = 800
PASSWORD_RULE = _("At least 10 characters, and not a common one.")


class LoginForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": _("The user name or the password is wrong. Capitals count."),
    }


class UtilityForm(forms.ModelForm[Utility]):
    report_languages = forms.MultipleChoiceField(
        label=_("Languages of the reports"),
        choices=settings.LANGUAGES,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Reports that are already issued keep their languages."),
    )
    # Tells a form with no language ticked from a client that knows nothing of languages.
    asks_languages = forms.BooleanField(initial=True, required=False, widget=forms.HiddenInput)

    class Meta:
        model = Utility
        fields = ["name", "country", "currency", "report_languages"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["country"].required = False
        if not self.instance.pk:
            self.initial.update(currency="", report_languages=usual_report_languages())
            self.fields["currency"].required = False
            self.fields["currency"].help_text = _("Leave it empty for the country’s.")

    def clean_country(self) -> str:
        return str(self.cleaned_data["country"] or self.instance.country)

    def clean_currency(self) -> str:
        is_swiss = self.cleaned_data.get("country") == Country.SWITZERLAND
        return str(self.cleaned_data["currency"] or ("CHF" if is_swiss else "EUR"))

    def clean_report_languages(self) -> list[str]:
        chosen = in_usual_order(self.cleaned_data["report_languages"])
        if not chosen and "asks_languages" in self.data:
            raise forms.ValidationError(_("Choose at least one language."))
        return chosen or list(self.instance.report_languages)

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        if is_taken(name, Utility.objects.exclude(pk=self.instance.pk)):
            raise forms.ValidationError(_("This name is taken. Choose another."))
        return name


class UserForm(forms.ModelForm[User]):
    new_password = forms.CharField(
        label=_("Password"),
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}, render_value=True),
        help_text=_("At least 10 characters. Users can change it themselves."),
    )

    class Meta:
        model = User
        fields = ["name", "username", "email", "new_password", "role", "utilities", "is_active"]
        widgets = {"utilities": forms.CheckboxSelectMultiple}
        help_texts = {
            "email": _("A link for a forgotten password goes here."),
            "role": _(
                "Engineers enter and issue reports. Operators only read the meters. Managers read "
                "issued reports. Admins do everything, for every utility."
            ),
        }

    def __init__(self, *args: Any, editor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.fields["new_password"].required = False
            self.fields["new_password"].help_text = _("Leave it empty to keep the password.")
        # So that there is always an admin left.
        if self.instance == editor:
            self.fields["role"].disabled = self.fields["is_active"].disabled = True

    def clean_username(self) -> str:
        """Two users of an earlier release may keep names that differ only in their case."""
        name: str = User.normalize_username(self.cleaned_data["username"])
        others = User.objects.exclude(pk=self.instance.pk)
        if name != self.instance.username and is_taken(name, others, "username"):
            raise forms.ValidationError(_("This name is taken. Choose another."))
        return name

    def clean_new_password(self) -> str:
        password: str = self.cleaned_data["new_password"]
        if password:
            password_validation.validate_password(password)
        return password

    def clean_utilities(self) -> Any:
        utilities = self.cleaned_data["utilities"]
        if not utilities and self.cleaned_data.get("role") != Role.ADMIN:
            raise forms.ValidationError(_("Choose at least one utility."))
        return utilities

    def save(self, commit: bool = True) -> User:
        if password := self.cleaned_data["new_password"]:
            self.instance.set_password(password)
            reset(username=self.instance.username)
        return super().save(commit)


class FirmForm(forms.ModelForm[Firm]):
    new_logo = forms.FileField(
        label=_("Logo"),
        required=False,
        widget=forms.FileInput(attrs={"accept": "image/png,image/jpeg,image/webp"}),
        help_text=_("PNG, JPEG or WebP. Reports that are already issued keep their logo."),
    )
    remove_logo = forms.BooleanField(label=_("Remove the logo"), required=False)

    class Meta:
        model = Firm
        fields = ["name", "address"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.logo:
            del self.fields["remove_logo"]

    def clean_new_logo(self) -> bytes | None:
        upload = self.cleaned_data["new_logo"]
        try:
            return read_image(upload, longest_side=LOGO_PIXELS, save_as="PNG") if upload else None
        except FileError as error:
            raise forms.ValidationError(str(error)) from None

    def save(self, commit: bool = True) -> Firm:
        if logo := self.cleaned_data["new_logo"]:
            self.instance.logo = ContentFile(logo, name=f"{uuid.uuid4()}.png")
        elif self.cleaned_data.get("remove_logo"):
            self.instance.logo = ""
        return super().save(commit)
