"""Call a function in a fresh process, which takes its memory and any crash away with it.

As a script, this file is that process. It has Django's settings and templates, but the function
must not use the database.
"""

import gc
import logging
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import django
from django.utils import translation

from jobs.memory import trim

logger = logging.getLogger(__name__)

T = TypeVar("T")
Progress = Callable[[int, int], None]  # steps done, and steps in all


class ChildFailed(RuntimeError):
    """The process raised an exception or was killed."""


def no_progress(done: int, total: int) -> None:
    """Stand in where nobody follows the progress."""


def call_in_child(function: Callable[..., T], *arguments: Any, progress: Progress) -> T:
    """Give `function(*arguments, progress)`. The function must be at the top of its module."""
    paths = [str(Path(__file__).parent.parent), os.environ.get("PYTHONPATH")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
    command = [sys.executable, "-P", "-m", __name__]
    with tempfile.TemporaryFile() as call, tempfile.TemporaryFile() as errors:
        pickle.dump((function, arguments, translation.get_language()), call)
        call.seek(0)
        trim()
        with subprocess.Popen(
            command, stdin=call, stdout=subprocess.PIPE, stderr=errors, env=environment
        ) as child:
            assert child.stdout
            with suppress(EOFError, pickle.UnpicklingError):
                while True:
                    is_result, content = pickle.load(child.stdout)
                    if is_result:
                        return content
                    progress(*content)
        errors.seek(0)
        printed = errors.read().decode(errors="replace").strip()
    logger.error("The process for %s failed. %s", function.__name__, printed)
    if child.returncode < 0:
        raise ChildFailed(f"The process was ended by signal {-child.returncode}. Is memory short?")
    raise ChildFailed(printed.rpartition("\n")[2])


def _answer_the_call() -> None:
    answers, sys.stdout = sys.stdout.buffer, sys.stderr

    def send(is_result: bool, content: object) -> None:
        pickle.dump((is_result, content), answers)
        answers.flush()  # which fails, and so ends this process, if the caller has died

    with suppress(OSError):  # when Linux runs out of memory, it is to kill this and not the site
        Path("/proc/self/oom_score_adj").write_text("1000")
    gc.set_threshold(10_000)  # as the site does
    django.setup()
    function, arguments, language = pickle.load(sys.stdin.buffer)
    gc.freeze()
    with translation.override(language):
        send(True, function(*arguments, lambda *steps: send(False, steps)))


if __name__ == "__main__":
    _answer_the_call()
    os._exit(0)  # the caller waits, and freeing millions of objects one by one takes a second
