import gc
import signal
import socket
import sys
import threading
from argparse import ArgumentParser
from ipaddress import ip_address
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.core.management.base import BaseCommand, CommandError

from pumpcheck.reports.pdf import print_in_another_process
from pumpcheck.reports.printing import MissingPangoError, load_weasyprint
from pumpcheck.site.backup.daily import shares_the_datas_disk
from pumpcheck.site.demo import add_demo
from pumpcheck.site.health import MONITOR
from pumpcheck.site.housekeeping import keep_a_worker_running, keep_house
from pumpcheck.site.serving import listen
from pumpcheck.site.setup import create_first_admin, prepare_to_serve

# While a thread calculates, as for a long list's preview, a save waits this long at each query.
SWITCH_INTERVAL_S = 0.001
_NEEDS_HTTPS = (
    "On {host}, passwords would travel in clear, and tablets could not work offline. Put an HTTPS "
    "proxy in front and set PUMPCHECK_URL=https://…, or add --plain-http to accept that."
)


def _is_loopback(host: str) -> bool:
    try:
        found = socket.getaddrinfo(host.strip("[]"), None)
    except (OSError, UnicodeError):
        return False
    return all(ip_address(entry[4][0]).is_loopback for entry in found)


class Command(BaseCommand):
    help = "Set up the data folder if need be, and serve the web application."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="add a utility to try things on")
        parser.add_argument(
            "--host", default="127.0.0.1", help="0.0.0.0 lets other devices connect"
        )
        parser.add_argument(
            "--plain-http", action="store_true", help="let other devices connect without HTTPS"
        )
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument(
            "--no-worker", action="store_true", help="leave studies to workers on other machines"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        host, port = options["host"], options["port"]
        if not (settings.IS_BEHIND_HTTPS or options["plain_http"] or _is_loopback(host)):
            raise CommandError(_NEEDS_HTTPS.format(host=host), returncode=2)
        printer = print_in_another_process()
        prepare_to_serve()
        try:
            printer.submit(load_weasyprint).result()
        except MissingPangoError as error:
            raise CommandError(str(error), returncode=2) from None
        application = WSGIHandler()
        # The port comes first: passwords are shown once, and must not be lost in a failed start.
        try:
            server = listen(application, host, port)
        except (OSError, ValueError, OverflowError) as error:
            raise CommandError(f"Cannot listen on {host}:{port}: {error}", returncode=2) from None

        self._show_passwords(create_first_admin())
        if options["demo"]:
            self._show_passwords(add_demo())
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, server.stop)
        self._show_addresses(f"{host}:{server.port}")
        sys.setswitchinterval(SWITCH_INTERVAL_S)
        # What is loaded by now stays. Searching it for garbage would halt every request for long.
        gc.freeze()
        threading.Thread(target=keep_house, daemon=True).start()
        if not options["no_worker"]:
            MONITOR.has_own_worker = True
            threading.Thread(target=keep_a_worker_running, daemon=True).start()
        server.run()

    def _show_addresses(self, listening: str) -> None:
        self.stdout.write(f"Data folder: {settings.HOME}")
        self.stdout.write(f"Daily backups: {settings.BACKUP_FOLDER}")
        if shares_the_datas_disk():
            self.stdout.write("  A folder on another disk is safer: set PUMPCHECK_BACKUPS.")
        if settings.IS_BEHIND_HTTPS:
            self.stdout.write(f"Listening for the proxy on {listening}")
            self.stdout.write(f"Pumpencheck is running at {settings.PUBLIC_URL}/")
        else:
            if settings.PUBLIC_URL:
                self.stdout.write(f"Public address: {settings.PUBLIC_URL}/")
            self.stdout.write(f"Pumpencheck is running at http://{listening}/")
        self.stdout.flush()

    def _show_passwords(self, passwords: dict[str, str]) -> None:
        for username, password in passwords.items():
            self.stdout.write(f"User: {username:<10} Password: {password}   (shown only this once)")
        self.stdout.flush()
