from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from pumpcheck.accounts.names import NameField


def usual_report_languages() -> list[str]:
    return ["en", "de"]


class TariffHolder(models.Model):
    """A utility, or a station with a bill of its own."""

    # The fields of core.tariff.Tariff, and the currency that they were typed in.
    tariff = models.JSONField(default=dict, blank=True)
    price_file = models.FileField(blank=True)
    # Its name, the column that was chosen among several, and its mean week.
    price_file_options = models.JSONField(default=dict, blank=True)

    class Meta:
        abstract = True


class Country(models.TextChoices):
    SWITZERLAND = "CH", _("Switzerland")
    GERMANY = "DE", _("Germany")
    AUSTRIA = "AT", _("Austria")
    FRANCE = "FR", _("France")
    ITALY = "IT", _("Italy")


class Utility(TariffHolder):
    name = NameField(_("Name"), max_length=100, unique=True)
    country = models.CharField(
        _("Country"),
        max_length=2,
        choices=Country,
        default=Country.SWITZERLAND,
        help_text=_("It sets how numbers, amounts and dates are written, and the German spelling."),
    )
    currency = models.CharField(
        _("Currency"),
        max_length=3,
        default="CHF",
        validators=[RegexValidator("^[A-Z]{3}$", _("Enter three capitals, such as CHF or EUR."))],
        help_text=_("Issued reports keep their currency. Amounts in drafts are not converted."),
    )
    report_languages = models.JSONField(default=usual_report_languages)

    class Meta:
        ordering = ["name"]
        verbose_name = _("utility")

    def __str__(self) -> str:
        return self.name


class Role(models.TextChoices):
    ENGINEER = "engineer", _("Engineer")
    OPERATOR = "operator", _("Operator")
    MANAGER = "manager", _("Manager")
    ADMIN = "admin", _("Admin")


class User(AbstractBaseUser):
    username = models.CharField(
        _("User name"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    name = NameField(
        _("Full name"), max_length=100, help_text=_("Reports name their author by it.")
    )
    email = models.EmailField(_("Email"), blank=True)
    role = models.CharField(_("Role"), max_length=10, choices=Role, default=Role.ENGINEER)
    utilities = models.ManyToManyField(
        Utility, verbose_name=_("Utilities"), related_name="members", blank=True
    )
    is_active = models.BooleanField(_("May log in"), default=True)
    # The one that they last chose or logged in with. Mails come in it.
    language = models.CharField(max_length=10, blank=True)

    objects = BaseUserManager["User"]()

    USERNAME_FIELD = "username"

    class Meta:
        ordering = ["name"]
        verbose_name = _("user")

    def __str__(self) -> str:
        return self.name

    @property
    def is_admin(self) -> bool:
        return self.role == Role.ADMIN

    @property
    def is_operator(self) -> bool:
        return self.role == Role.OPERATOR

    @property
    def may_read_meters(self) -> bool:
        return self.may_edit or self.is_operator

    @property
    def may_edit(self) -> bool:
        return self.role in (Role.ENGINEER, Role.ADMIN)


class Firm(models.Model):
    """The engineering firm that runs this installation and signs its reports. There is one."""

    name = NameField(_("Name"), max_length=100, blank=True)
    address = NameField(_("Address"), max_length=200, blank=True)
    # Issued reports point to the logo of their day, so an old file is never deleted.
    logo = models.FileField(upload_to="logos", blank=True)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def current(cls) -> "Firm":
        return cls.objects.first() or cls(pk=1)
