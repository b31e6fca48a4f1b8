"""How long fuzzing runs, and from which seed. docs/architecture.md names the variables."""

import os
import traceback
from contextlib import contextmanager

from django.db import transaction
from hypothesis import HealthCheck, Phase, given, seed, settings

SEED = int(os.environ.get("RINGTRIAL_TEST_FUZZ_SEED", "0"))
SCALE = int(os.environ.get("RINGTRIAL_TEST_FUZZ_SCALE", "1"))


def fuzz(check, strategy, examples):
    """Check that many examples, and then fail with the shortest one for each place that raised.

    Shrinking a whole round would take minutes, and hide every fault but the first.
    """
    faults = {}

    @seed(SEED)
    @settings(
        max_examples=examples * SCALE + 1,  # the first is always the simplest
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(strategy)
    def run(example):
        try:
            check(example)
        except Exception as error:
            last = traceback.extract_tb(error.__traceback__)[-1]
            place = (type(error), last.filename, last.lineno)
            told = f"{example!r:.1500}\n{''.join(traceback.format_exception(error, limit=-7))}"
            faults[place] = min(faults.get(place, told), told, key=len)

    run()
    if faults:
        raise AssertionError("\n\n".join(faults.values()))


@contextmanager
def rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
