"""The ways in which a request can fail."""

from __future__ import annotations


class EngineError(RuntimeError):
    """The engine could not do what was asked. Steps that converged are kept."""

    key: str | None = None


class InputError(EngineError, ValueError):
    """Bad input. ``key`` is the dotted case key at fault (``phase.1.C12``), where it is known."""

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key


class Cancelled(EngineError):
    """The job was stopped on request."""
