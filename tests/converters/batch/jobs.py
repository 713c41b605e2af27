"""Work that ends its worker. It is kept apart from the tests, so that a worker starts quickly."""

import os
import signal


def square_or_die(number):
    return os._exit(-number) if number < 0 else number**2


def die_once(marker):
    if not marker.exists():
        marker.touch()
        os._exit(1)
    return marker.name


def stage_or_be_killed(job):
    """Ends as the system ends a process that takes too much memory."""
    from emdkit.batch.staging import stage  # The other jobs need not wait for this import.

    staged = stage(job)
    if job.source.name == "rails.ebd":
        os.kill(os.getpid(), signal.SIGKILL)
    return staged
