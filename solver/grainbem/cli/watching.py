"""Shows a job's progress on the terminal, and turns Ctrl-C into a clean stop."""

import json
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from grainbem.errors import Cancelled, InputError, SolveError
from grainbem.progress import Event, Progress

_COMPILING = "Compiling for this machine. Only the first run after an install does this."


@contextmanager
def watching(events: bool = False) -> Iterator[Progress]:
    """A Progress that prints JSON lines if ``events``, and otherwise draws a bar on standard error."""
    with _json_lines() if events else _bar() if sys.stderr.isatty() else _plain() as listener:
        progress = Progress(listener)

        def stop(number: int, _: Any) -> None:
            progress.cancel()
            signal.signal(number, signal.SIG_DFL)  # a second signal does not wait

        before = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
        try:
            yield progress
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)


@contextmanager
def _json_lines() -> Iterator[Callable[[Event], None]]:
    def send(event: Event) -> None:
        with suppress(BrokenPipeError):  # the run outlives its reader
            sys.stdout.write(json.dumps(event) + "\n")
            sys.stdout.flush()

    started, status = time.monotonic(), "failed"
    try:
        yield send
        status = "finished"
    except Cancelled:
        status = "cancelled"
        raise
    except (InputError, SolveError) as error:
        kind = "input" if isinstance(error, InputError) else "solve"
        send({"event": "error", "kind": kind, "message": str(error), "key": getattr(error, "key", None)})
        raise
    finally:
        if status != "failed":
            send({"event": "finished", "status": status, "seconds": round(time.monotonic() - started, 3)})


def _remark(event: Event) -> str | None:
    if event["event"] == "note":
        return f"Note: {event['message']}"
    return _COMPILING if event.get("name") == "compiling" and not event["done"] else None


@contextmanager
def _plain() -> Iterator[Callable[[Event], None]]:
    def show(event: Event) -> None:
        if remark := _remark(event):
            print(remark, file=sys.stderr)

    yield show


@contextmanager
def _bar() -> Iterator[Callable[[Event], None]]:
    from rich import progress as bars
    from rich.console import Console

    columns = (bars.TextColumn("{task.description}"), bars.BarColumn(), bars.MofNCompleteColumn())
    with bars.Progress(
        *columns, bars.TimeRemainingColumn(), console=Console(stderr=True), transient=True
    ) as bar:
        tasks: dict[str, bars.TaskID] = {}

        def show(event: Event) -> None:
            if remark := _remark(event):
                bar.console.print(remark, markup=False, highlight=False)
            elif event["event"] == "stage" or event.get("step"):
                name = event.get("name", "solving")
                if name not in tasks:
                    for task in tasks.values():
                        bar.update(task, visible=False)
                    tasks[name] = bar.add_task(
                        name.capitalize(), total=event.get("total", event.get("steps")) or None
                    )
                bar.update(tasks[name], completed=event.get("done", event.get("step")))

        yield show
