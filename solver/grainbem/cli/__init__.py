"""The ``grainbem`` command."""

import errno
import gc
import io
import pkgutil
import sys
from importlib import import_module
from typing import Annotated

import typer

from grainbem import __version__
from grainbem.cli import commands
from grainbem.errors import Cancelled, InputError, SolveError

_BAD_PATH = (errno.EACCES, errno.ENAMETOOLONG, errno.ELOOP, errno.EROFS)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"grainbem {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Shows how a polycrystal deforms, slips and cracks."""


def application() -> typer.Typer:
    """Every module of ``commands`` is a command. Its ``SETTINGS``, if any, go to Typer."""
    app = typer.Typer(
        add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(_options)
    for found in pkgutil.iter_modules(commands.__path__):
        module = import_module(f"{commands.__name__}.{found.name}")
        app.command(found.name, **getattr(module, "SETTINGS", {}))(module.command)
    return app


def main() -> None:
    """Exit with 0 when done, 2 on bad input, 1 when the solve failed and 130 when cancelled."""
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")  # not every terminal has µ, or every file's name
    gc.set_threshold(20_000)  # imports make many objects and little garbage
    try:
        application()(prog_name="grainbem")
    except (InputError, SolveError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        print(f"Error: {error}. Check the path, its permissions and the free space.", file=sys.stderr)
        sys.exit(2 if error.errno in _BAD_PATH else 1)
    except MemoryError:
        print("Error: the memory ran out. Use fewer grains or a lower mesh.density.", file=sys.stderr)
        sys.exit(1)
    except Cancelled:
        print("Cancelled. The finished steps are kept.", file=sys.stderr)
        sys.exit(130)
    finally:
        gc.freeze()  # searching numba's objects for garbage would delay the exit by half a second
