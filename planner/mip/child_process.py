"""Puts a question to a child process that can be ended at any moment. Its side is `highs.attach_to_parent`."""

import contextlib
import pickle
import subprocess
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

_POLL_SECONDS = 0.01


def converse(
    command: Sequence[str], question: object, take: Callable[[Any], None], stopped: Callable[[], bool]
) -> None:
    """Hands each answer to `take`, until the child ends or is to be stopped."""
    child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    questions, answers = child.stdin, child.stdout
    assert questions and answers

    def listen() -> None:
        with contextlib.suppress(BrokenPipeError, EOFError, pickle.UnpicklingError):  # It has ended, or was ended.
            pickle.dump(question, questions)
            questions.flush()
            while True:
                take(pickle.load(answers))

    with ThreadPoolExecutor(1) as pool:
        listening = pool.submit(listen)
        try:
            while not listening.done() and not stopped():
                wait([listening], _POLL_SECONDS)
            with contextlib.suppress(subprocess.TimeoutExpired):
                if listening.done() and not listening.exception() and (status := child.wait(1)):
                    warnings.warn(f"the solver's process failed with status {status}", RuntimeWarning, stacklevel=2)
        finally:
            child.kill()
    child.wait()
    answers.close()
    with contextlib.suppress(OSError):
        questions.close()
    listening.result()
