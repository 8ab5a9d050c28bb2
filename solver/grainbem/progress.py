"""How a running job speaks to whoever started it."""

import threading
from collections.abc import Callable
from typing import Any

from grainbem.errors import Cancelled

Event = dict[str, Any]


class Progress:
    """Passes a job's events to a listener, and a request to stop back to the job.

    The events are listed in docs/results.md.
    """

    def __init__(self, listener: Callable[[Event], None] | None = None) -> None:
        self._listener = listener
        self._stop = threading.Event()
        self.notes: list[str] = []

    def emit(self, event: str, **fields: Any) -> None:
        if self._listener:
            self._listener({"event": event, **fields})

    def stage(self, name: str, done: int = 0, total: int = 0) -> None:
        self.check()
        self.emit("stage", name=name, done=done, total=total)

    def note(self, message: str) -> None:
        self.notes.append(message)
        self.emit("note", message=message)

    def cancel(self) -> None:
        """Ask the job to stop. Any thread or signal handler may call this."""
        self._stop.set()

    def check(self) -> None:
        """Raise ``Cancelled`` if a stop was asked for. Long loops call this often."""
        if self._stop.is_set():
            raise Cancelled
