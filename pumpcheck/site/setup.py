"""What a new or upgraded installation needs before it serves."""

import secrets
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from filelock import FileLock

from pumpcheck.accounts.models import Role, User
from pumpcheck.plan.baselines import note_all_baselines
from pumpcheck.plan.proposing import find_scopes_of_earlier_studies
from pumpcheck.site.models import FirstSteps
from pumpcheck.system.paths import make_all_private
from pumpcheck.tables.database import prepare_database
from pumpcheck.tools.coarse_check.status import renew_earlier_statuses

# No letters that look alike: a password is read off a terminal and typed on a tablet.
_PASSWORD_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"


def prepare_to_serve() -> None:
    prepare_database()
    count_earlier_reports()
    Path(settings.MEDIA_ROOT).mkdir(parents=True, exist_ok=True)
    call_command("clearsessions")
    with FileLock(settings.HOME / "setup.lock"):
        call_command("collectstatic", verbosity=0, interactive=False)
    make_all_private(settings.HOME)


def count_earlier_reports() -> None:
    """Bring what an earlier release has issued into today's plan and totals."""
    find_scopes_of_earlier_studies()
    renew_earlier_statuses()
    note_all_baselines()


def create_account(username: str, name: str, role: Role) -> tuple[User, str]:
    """Return the new user and their random password."""
    groups = ("".join(secrets.choice(_PASSWORD_LETTERS) for _ in range(4)) for _ in range(4))
    password = "-".join(groups)
    user = User(username=username, name=name, role=role)
    user.set_password(password)
    user.save()
    return user, password


def create_first_admin() -> dict[str, str]:
    """Return the password by user name, or nothing where there are users already."""
    if User.objects.exists():
        return {}
    user, password = create_account("admin", "Administrator", Role.ADMIN)
    FirstSteps.objects.create()
    return {user.username: password}
