from pumpcheck.audits.exchange import jobs
from pumpcheck.site.health import SignOfLife
from pumpcheck.studies.management.commands import worker


class Command(worker.Command):
    help = "Calculate studies and import long lists. `serve` starts one worker itself."

    sign_of_life = SignOfLife()

    def look_after_work(self) -> None:
        self.sign_of_life.give(self.pool.lost_count)
        super().look_after_work()
        jobs.notice_silence()
        jobs.clear_leftovers()
