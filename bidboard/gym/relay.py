"""Turns a trio program that asks questions into something that can be stepped, like a generator.

A policy is called from deep inside a solve, and trio runs one program to a thread. So the program has
a thread of its own, and exactly one of the two threads runs at a time.
"""

import atexit
import os
import queue
import threading
from collections.abc import Awaitable, Callable
from typing import Any, Generic, TypeVar

import trio

Question = TypeVar("Question")


class Relay(Generic[Question]):
    """The program starts with the first `send`, and must end soon after it finds `closed` set."""

    def __init__(self, program: Callable[["Relay[Question]"], Awaitable[None]]) -> None:
        self.closed = False
        self._questions: queue.SimpleQueue[Question | BaseException] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._process = os.getpid()
        self._thread = threading.Thread(
            target=self._work, args=(program,), name="environment", daemon=True
        )

    @property
    def usable(self) -> bool:
        """A fork copies this object, but not its thread."""
        return not self.closed and self._process == os.getpid()

    def send(self, answer: object) -> Question:
        """Answer the last question, and wait for the next. What the program raises is raised here."""
        try:
            if self._thread.ident is None:
                self._thread.start()
            self._answers.put(answer)
            if isinstance(question := self._questions.get(), BaseException):
                raise question
        except BaseException:  # After Ctrl-C, every answer would go to the wrong question.
            self.close()
            raise
        return question

    def receive(self) -> Any:
        """For the program: the first thing that was sent."""
        return self._answers.get()

    def ask(self, question: Question) -> Any:
        """For the program. Once the relay is closed, the answer is None."""
        if self.closed:
            return None
        self._questions.put(question)
        return self._answers.get()

    def close(self, wait: bool = True) -> None:
        ours, self.closed = self._process == os.getpid(), True
        self._answers.put(None)
        if wait and ours and self._thread.is_alive():
            self._thread.join()

    def _work(self, program: Callable[["Relay[Question]"], Awaitable[None]]) -> None:
        _RUNNING.add(self)
        try:
            trio.run(program, self)
        except BaseException as error:
            self._questions.put(error)
        finally:
            _RUNNING.discard(self)


_RUNNING: set[Relay[Any]] = set()


@atexit.register
def _close_all() -> None:
    """A program that is still winding up must not run into Python's shutdown."""
    for relay in list(_RUNNING):
        relay.close()
