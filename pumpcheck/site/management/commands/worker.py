from pumpcheck.audits.exchange import jobs
from pumpcheck.plan.downloads import jobs as downloads
from pumpcheck.site.health import SignOfLife
from pumpcheck.studies.management.commands import worker


class Command(worker.Command):
    help = "Do studies, long imports and bulk downloads. `serve` starts one worker itself."

    sign_of_life = SignOfLife()

    def look_after_work(self) -> None:
        self.sign_of_life.give(self.pool.lost_count)
        super().look_after_work()
        jobs.notice_silence()
        jobs.clear_leftovers()
        downloads.look_after()
