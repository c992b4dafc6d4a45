"""The `pumpcheck` command: Django's management commands under the product's name."""

import gc
import os
import secrets
import sys

from pumpcheck.system.console import spell_out_what_cannot_be_encoded
from pumpcheck.system.environment import mistakes
from pumpcheck.system.paths import keep_new_files_private

COMMANDS = {
    "serve": "Set up and serve the web application",
    "audit": "Run the coarse check on the pumps in a file",
    "readings": "Find the pumps worth a visit, and those that get worse, from meter readings",
    "pump": "Find which measure pays for one pump",
    "reservoir": "Find the best control and measures for pumps that fill a reservoir",
    "size": "Size a pressure booster and its membrane tank",
    "station": "Find the best staging for a lift station from its log",
    "rising-main": "Find a rising main's best frequency, and watch its sediment",
    "network": "Solve, fit, dispatch, control or schedule a supply network",
    "worker": "Calculate studies and import long lists in the background",
    "backup": "Write the database and all files into one zip",
    "restore": "Fill an empty installation from a backup",
    "changepassword": "Set a new password for a user, and end their lockout",
}
# What the others write is for the user to pass on.
STORING_COMMANDS = ("serve", "worker", "backup", "restore", "migrate")


def main() -> None:
    spell_out_what_cannot_be_encoded()
    arguments = sys.argv[1:]
    if not arguments or arguments[0] in ("-h", "--help"):
        print("usage: pumpcheck COMMAND [--help] ...\n")
        for name, purpose in COMMANDS.items():
            print(f"  {name:<16}{purpose}")
        return
    if arguments[0] == "--version":
        from pumpcheck import __version__

        print(__version__)
        return

    if found := mistakes(os.environ):
        print(*found, sep="\n", file=sys.stderr)
        sys.exit(2)
    if arguments[0] in ("backup", "restore"):
        # They sign nothing, and must not make a data folder where there is none.
        os.environ.setdefault("PUMPCHECK_SECRET_KEY", secrets.token_urlsafe(50))
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pumpcheck.settings")
    # Our matrices are small: more threads only spin, and take time from the one that works.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    command = arguments[0].replace("-", "_")
    if arguments[0] in COMMANDS:
        _load(command)
    if arguments[0] in STORING_COMMANDS:
        keep_new_files_private()
    from django.core.management import execute_from_command_line

    execute_from_command_line(["pumpcheck", command, *arguments[1:]])


def _load(command: str) -> None:
    """What loads here lives for good, and searching it for garbage costs a fifth of a start."""
    gc.disable()
    import django
    from django.core.management import get_commands, load_command_class

    django.setup()
    load_command_class(get_commands()[command], command)
    gc.freeze()
    gc.enable()
