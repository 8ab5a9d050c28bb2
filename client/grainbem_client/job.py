"""One request to the engine, and what has become of it."""

from __future__ import annotations

import threading
from collections import deque
from typing import Any, Callable

from grainbem_client.errors import Cancelled, EngineError, InputError

Event = dict[str, Any]


_STAGES = {
    "building": "Building the grains",
    "microstructure": "Building the grains",
    "surfaces": "Smoothing the grain boundaries",
    "regularisation": "Removing short edges",
    "compiling": "Compiling, only this once",
    "assembling": "Assembling the grains",
    "solving": "Solving",
}


def stage_of(event: Event) -> str:
    """What the engine is doing, from an event ``stage``."""
    name = event["name"]
    return f"Solving {name}" if name.startswith("mesh ") else _STAGES.get(name, "Working")


class Job:
    """A request under way. A window calls ``poll`` from a timer; a script calls ``wait``.

    status : "waiting", "running", and then "finished", "cancelled" or "failed"
    writing : whether a run has taken over its folder
    result : the answer, once finished
    error : the exception that ``wait`` raises, once cancelled or failed

    The events are those of docs/results.md. The last is always one ``finished`` (with the status
    "finished" or "cancelled") or one ``error`` (of the kind "input", "solve" or "engine").
    """

    def __init__(self, request: dict[str, Any], stop: Callable[[Job, bool], None]) -> None:
        self.request = request
        self.status = "waiting"
        self.writing = False
        self.result: Any = None
        self.error: EngineError | None = None
        self._stop = stop
        self._events: deque[Event] = deque()
        self._ended = threading.Event()

    @property
    def done(self) -> bool:
        """Whether the job has ended. If so, the next ``poll`` returns all its remaining events."""
        return self._ended.is_set()

    def poll(self) -> list[Event]:
        """The events since the last call. Never blocks."""
        return [self._events.popleft() for _ in range(len(self._events))]

    def wait(self, listener: Callable[[Event], None] | None = None) -> Any:
        """Block until the end, passing events to ``listener``. Return the result, or raise the error."""
        try:
            ended = False
            while not ended:
                ended = self._ended.wait(0.05)
                if listener:
                    for event in self.poll():
                        listener(event)
        except BaseException:  # Ctrl-C, or the listener's own
            self.cancel()
            self._ended.wait()
            raise
        if self.error:
            raise self.error
        return self.result

    def cancel(self, kill: bool = True) -> None:
        """Stop the job, without blocking. It ends within 2 s, and its finished steps are kept.

        An engine too busy to listen is killed, unless ``kill`` is false: that suits an outdated preview.
        """
        self._stop(self, kill)

    def receive(self, event: Event) -> None:
        """Take the engine's next event."""
        if event["event"] == "error":
            message = event["message"]
            bad_input = event["kind"] == "input"
            self.error = InputError(message, event.get("key")) if bad_input else EngineError(message)
            self.status = "failed"
        elif event["event"] == "finished":
            self.result = event.pop("result", None)
            self.status = event["status"]
            if self.status == "cancelled":
                self.error = Cancelled("Cancelled. The finished steps are kept.")
        else:
            self.status = "running"
            self.writing |= event["event"] == "started"
        if event["event"] != "accepted":
            self._events.append(event)
        if self.status != "running":
            self._ended.set()
