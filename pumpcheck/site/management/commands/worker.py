from pumpcheck.audits.exchange import jobs
from pumpcheck.studies.management.commands import worker


class Command(worker.Command):
    help = "Calculate studies and import long lists. `serve` starts one worker itself."

    def look_after_work(self) -> None:
        super().look_after_work()
        jobs.notice_silence()
        jobs.clear_leftovers()
