import logging
import signal
import time
from argparse import SUPPRESS, ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand
from django.db import DatabaseError, InterfaceError
from redis import RedisError

from pumpcheck.jobs.life_cycle import revive_jobs
from pumpcheck.jobs.worker_pool import WorkerPool
from pumpcheck.portfolio.downloads import clear_downloads
from pumpcheck.pump_lists.jobs import clear_leftovers
from pumpcheck.site.health import SignOfLife
from pumpcheck.system.outages import drop_connection
from pumpcheck.system.processes import WatchedProcess, yield_to_users
from pumpcheck.tables.database import prepare_database

PAUSE_S = 1

logger = logging.getLogger(__name__)


class Command(BaseCommand):
    help = "Do studies, long imports and bulk downloads. `serve` starts one worker itself."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--parent", type=int, help=SUPPRESS)

    def handle(self, *args: Any, **options: Any) -> None:
        server = WatchedProcess(options["parent"]) if options["parent"] else None
        yield_to_users()
        prepare_database()
        self.pool, self._waits_for, self._is_stopping = WorkerPool(), "", False
        self._sign_of_life = SignOfLife()
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, self._stop_once_idle)
        try:
            while (server is None or server.is_alive) and not self._has_stopped:
                self._take_a_turn()
        finally:
            self.pool.kill()  # an unfinished job is redone

    def _look_after_work(self) -> None:
        self._sign_of_life.give(self.pool.lost_count)
        revive_jobs()
        clear_leftovers()
        clear_downloads()

    @property
    def _has_stopped(self) -> bool:
        return self._is_stopping and self.pool.is_idle

    def _stop_once_idle(self, *_signal: Any) -> None:
        self._is_stopping = True

    def _take_a_turn(self) -> None:
        self.pool.collect_ended()
        if self._is_stopping:
            time.sleep(PAUSE_S)
            return
        try:
            self.pool.take_work()
            self._look_after_work()
        except RedisError as error:
            self._wait_for("Redis", error)
        except (DatabaseError, InterfaceError) as error:
            drop_connection()
            self._wait_for("the database", error)
        else:
            if self._waits_for:
                logger.info("The worker goes on.")
            self._waits_for = ""

    def _wait_for(self, service: str, error: Exception) -> None:
        if service != self._waits_for:
            logger.warning("The worker waits for %s: %s", service, " ".join(str(error).split()))
        self._waits_for = service
        time.sleep(PAUSE_S)
