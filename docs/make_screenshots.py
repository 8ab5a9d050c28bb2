"""Remake the screenshots of the README and the tutorial, by following the tutorial in ParaView under Xvfb.

`python docs/make_screenshots.py` writes docs/images/panel*.png. With `--pages FOLDER` it writes there
every page of both windows at 1366×768 and 1920×1080, to look through after a change to the panel.
"""

import argparse
import sys
import tempfile
from itertools import product
from pathlib import Path

from PIL import Image

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from panel_driver import Driver, open_panel

IMAGES = Path(__file__).parent / "images"


def area(window: Driver, widget: str) -> tuple[int, int, int, int]:
    left, top = window.ask(f"on_screen({widget}, QtCore.QPoint(1, 1))")
    width, height = window.ask(f"{widget}.width(), {widget}.height()")
    return left - 1, top - 1, left + width - 1, top + height - 1


def shoot(window: Driver, part: str = "work") -> Image.Image:
    """The whole "window", the "view" alone, or the "work": the view with the panel."""
    window.xdotool("mousemove", 900, 8)
    with tempfile.NamedTemporaryFile(suffix=".png") as file:
        window.screenshot(file.name)
        image = Image.open(file.name).convert("RGB")
    if part == "window":
        return image
    view, panel = (
        area(window, "panel.window().findChild(QtWidgets.QWidget, 'Viewport')"),
        area(window, "panel"),
    )
    return image.crop(view if part == "view" else (view[0] - 4, panel[1] + 5, panel[2], panel[3]))


def save(image: Image.Image, name: str) -> None:
    few_colours = image.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    few_colours.save(IMAGES / f"{name}.png", optimize=True)


def run(window: Driver) -> None:
    window.turn_to("Run")
    window.click("Run")
    window.until("session.result and not session.run")
    window.turn_to("Results")


def go_to(window: Driver, step: int) -> None:
    window.click_at(f"curve_place({step})")
    window.until(f"scene.frame.step == {step}")


def tutorial(window: Driver) -> None:
    window.fill("microstructure.grains", "60")
    save(shoot(window), "panel_microstructure")
    window.click_scene(window.ask("face_middles(2)")[0][2])
    window.fill("orientation", "0, 90, 0")
    window.settle()
    window.turn_to("Loads")
    window.choose("load.type", "Uniaxial stress")
    window.click("z+")
    save(shoot(window), "panel_loads")
    run(window)
    window.ask("scene.pick(())")
    window.choose("field", "Orientation")
    window.fill("warp", "20")
    go_to(window, 20)
    save(shoot(window, "window"), "panel")
    window.choose("mode", "Cracks only")
    go_to(window, 11)
    save(shoot(window), "panel_cracks")

    window.turn_to("Gallery")
    window.click("copper_slip")
    window.click_at("dialog_place('Discard') or dialog_place('without Saving')")
    window.until("session.document.name == 'copper_slip' and panel.settled")
    run(window)
    window.choose("mode", "Slice")
    views = []
    for step in (10, 15, 20):
        go_to(window, step)
        views.append(shoot(window, "view"))
    strip = Image.new("RGB", (3 * views[0].width, views[0].height))
    for index, view in enumerate(views):
        strip.paste(view, (index * view.width, 0))
    save(strip.resize((strip.width * 2 // 3, strip.height * 2 // 3), Image.Resampling.LANCZOS), "panel_slip")
    window.choose("mode", "Most active slip planes")
    window.turn_to("Grain")
    window.fill("picked", "9")
    window.ask("panel.page.verticalScrollBar().setValue(205)")
    save(shoot(window), "panel_grain")


def pages(folder: Path, scratch: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for command, size in product(("paraview", "gui"), ((1366, 768), (1920, 1080))):
        with open_panel(command, scratch, size=size) as window:
            run(window)
            go_to(window, 14)
            window.click_scene(window.ask("face_middles(6)")[0][2])
            for title in window.ask("list(panel.pages)"):
                window.turn_to(title)
                window.screenshot(folder / f"{command}_{size[1]}_{title.lower()}.png")
                print(command, size, title, "clipped:", window.ask("clipped()"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pages", type=Path, metavar="FOLDER")
    folder = parser.parse_args().pages
    with tempfile.TemporaryDirectory() as scratch:
        if folder:
            pages(folder, scratch)
        else:
            with open_panel("paraview", scratch) as window:
                tutorial(window)


if __name__ == "__main__":
    main()
