"""A figure as a PNG file that is whole or absent."""

from pathlib import Path

from matplotlib.figure import Figure

from grainbem.results.folder import replacing


def save_figure(figure: Figure, path: Path, dpi: float | None = None) -> None:
    """By default at the figure's own ``dpi``."""
    with replacing(path) as partial:
        figure.savefig(partial, format="png", dpi=dpi or figure.dpi)
