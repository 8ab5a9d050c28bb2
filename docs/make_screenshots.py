"""Remake the screenshots of the README and the tutorial, by following the tutorial in ParaView under Xvfb.

`python docs/make_screenshots.py` writes docs/images/panel*.png and map.png. With `--pages FOLDER` it writes
there every page in each host at 1366×768 and 1920×1080, to look through after a change to the panel.
"""

import argparse
import sys
import tempfile
from itertools import product
from pathlib import Path

from PIL import Image

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from panel_driver import Driver, open_panel
from paraviews import paraviews

IMAGES = Path(__file__).parent / "images"


def shoot(window: Driver, part: str = "work") -> Image.Image:
    """The whole "window", the "view" alone, or the "work": the view with the panel."""
    window.xdotool("mousemove", 900, 8)
    with tempfile.NamedTemporaryFile(suffix=".png") as file:
        window.screenshot(file.name)
        image = Image.open(file.name).convert("RGB")
    if part == "window":
        return image
    left, top, width, height = window.host.ask("view_area()")
    if part == "view":
        return image.crop((left, top, left + width, top + height))
    first = window.ask("on_screen(panel, QtCore.QPoint(1, 5))")
    last = window.ask("on_screen(panel, panel.rect().bottomRight())")
    return image.crop((left - 4, first[1], *last))


def save(image: Image.Image, name: str) -> None:
    few_colours = image.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    few_colours.save(IMAGES / f"{name}.png", optimize=True)


def run(window: Driver) -> None:
    window.run()
    window.turn_to("Results")


def go_to(window: Driver, step: int) -> None:
    window.click_at(f"curve_place({step})")
    window.shows(step)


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
    window.ask("picking.pick(())")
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


def cracked_map(window: Driver) -> None:
    """The sample map on its page, and its grains once they have parted."""
    window.turn_to("Gallery")
    window.click("wavy_map")
    window.until("session.document.name == 'wavy_map' and panel.settled")
    window.turn_to("Microstructure")
    whole = shoot(window)
    run(window)
    window.choose("field", "Orientation")
    whole.paste(
        shoot(window, "view"),
        (4, window.host.ask("view_area()")[1] - window.ask("on_screen(panel, QtCore.QPoint(1, 5))")[1]),
    )
    save(whole, "map")


def pages(folder: Path, scratch: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for host, size in product((*paraviews(), None), ((1366, 768), (1920, 1080))):
        command = host.version if host else "gui"
        with open_panel(host, scratch, size=size) as window:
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
            for walk in (tutorial, cracked_map):
                with open_panel(paraviews()[0], scratch) as window:
                    walk(window)


if __name__ == "__main__":
    main()
