import os
import signal
import time
from argparse import SUPPRESS, ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand
from django.db import DatabaseError, connections
from django_q.cluster import Cluster

from pumpcheck.studies.runs import revive_runs
from pumpcheck.tables.setup import prepare_database


class Command(BaseCommand):
    help = "Calculate studies in the background. `serve` starts one worker itself."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--parent", type=int, help=SUPPRESS)

    def handle(self, *args: Any, **options: Any) -> None:
        prepare_database()
        connections.close_all()
        if os.name == "posix":
            os.nice(5)  # people who are typing come first
        cluster = Cluster()
        cluster.start()
        while cluster.sentinel and cluster.sentinel.is_alive():
            if options["parent"] and os.getppid() != options["parent"]:
                break
            try:
                self.look_after_work()
            except DatabaseError as error:
                self.stderr.write(f"Runs could not be checked: {error}")
                connections.close_all()
            time.sleep(1)
        if options["parent"] and os.name == "posix":
            # Under `serve` this is a process group of its own. An unfinished run is redone.
            os.killpg(0, signal.SIGKILL)

    def look_after_work(self) -> None:
        revive_runs()
