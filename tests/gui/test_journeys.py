"""The real windows under Xvfb, with real clicks."""

import csv
import subprocess
import sys
import tomllib

import numpy as np
import psutil
import pytest

from panel_driver import open_panel

WINDOWS = pytest.mark.parametrize("command", ["paraview", "gui"])
PAGES = ("Microstructure", "Materials", "Loads", "Run", "Results", "Grain", "Gallery")
LONG_CASE = """
[microstructure]
grains = 8

[[phase]]
name = "<b>bold</b> & co"
material = "SiC"

[grain_boundaries]
strength = 500
toughness = 19.52

[load]
strain = "0.5 %"
steps = 20000
"""


def stresses(folder):
    with (folder / "history.csv").open() as file:
        return np.array([float(row["sig_xx"]) for row in csv.DictReader(file)])


def wait_for_end(processes):
    _, alive = psutil.wait_procs(processes, timeout=60)
    assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []


@WINDOWS
def test_from_nothing_to_a_cracked_aggregate(command, tmp_path):
    folder = tmp_path / "my work"
    folder.mkdir()
    with open_panel(command, folder) as window:
        window.fill("microstructure.grain_size", "3 MPa")
        window.until("widget('microstructure.grain_size').property('invalid')")
        assert any("Give a number in µm" in text for text in window.ask("texts()"))
        window.click("undo")
        window.until("widget('microstructure.grain_size').text() == '10' and not session.problem")
        window.fill("microstructure.grains", "30")
        window.until("panel.settled and len(set(scene.frame.surface.grain)) == 30")

        (grain, _, middle), (second, _, other_middle), *_ = window.ask("face_middles(6)")
        window.click_scene(middle)
        window.until(f"scene.picked == [{grain}] and panel.page.title == 'Grain'")
        for picked in (sorted([grain, second]), [grain]):
            window.click_scene(other_middle, control=True)
            window.until(f"scene.picked == {picked}")
        window.fill("orientation", "10, 20, 30")
        window.until(f"panel.settled and round(session.preview.folder.grains()['Phi'][{grain - 1}]) == 20")

        window.turn_to("Loads")
        window.choose("load.type", "Uniaxial stress")
        window.choose("load.axis", "x")
        window.fill("load.steps", "12")
        window.settle()
        window.click_scene(middle)
        window.until("str(session.display.place) == 'Wall z+'")
        window.fill("load.condition.5.traction.z", "-20")
        window.until("panel.settled and 'Traction' in dict(scene.picture.keys[0].entries)")

        window.turn_to("Run")
        window.click("Run")
        window.until("session.result and not session.run")
        assert window.ask("session.result.status") == "finished"
        window.turn_to("Results")
        window.click("step", share=0)
        window.until("scene.frame.step == 0 and 'cracks' not in scene.picture.layers")
        window.click_at("curve_place(4)")
        window.until("scene.frame.step == 4")
        window.click("step", share=1)
        window.until("scene.frame.step == 12 and 'cracks' in scene.picture.layers")

        window.click("Picture…")
        window.name_file(folder / "view")
        window.click("Film…")
        window.name_file(folder / "film.ogv")
        window.until("session.notice.endswith('film.ogv')")
        assert window.ask(f"reddish_share({str(folder / 'view.png')!r})") > 0.002
        assert (folder / "film.ogv").read_bytes().startswith(b"OggS")
        for page in PAGES:
            window.turn_to(page)
            assert window.ask("clipped()") == []

        engines = psutil.Process(window.process.pid).children(recursive=True)
        engines = [process for process in engines if "serve" in process.cmdline()]
        window.close()
        window.answer_dialog("Cancel")
        window.until("not app.activeModalWidget()")
        window.close()
        window.answer_dialog("Save")
        window.name_file(folder / "clicked.toml", closes=True)
        assert window.process.wait(120) == 0
        assert "Traceback" not in window.log.read_text()
        assert engines
        wait_for_end(engines)

    case = tomllib.loads((folder / "clicked.toml").read_text(encoding="utf-8"))
    assert case["grain"] == [{"ids": [grain], "orientation": [10, 20, 30]}]
    again = [sys.executable, "-m", "grainbem", "run", "clicked.toml", "-o", "again"]
    subprocess.run(again, cwd=folder, check=True, capture_output=True)
    clicked = stresses(folder / "untitled-results" / "run-1")
    assert clicked.max() > 300 and clicked[-1] < 0.5 * clicked.max()
    np.testing.assert_allclose(stresses(folder / "again"), clicked, atol=1e-3 * clicked.max())


@WINDOWS
def test_watching_cancelling_resuming_and_losing_the_engine(command, tmp_path):
    (tmp_path / "long.toml").write_text(LONG_CASE)
    with open_panel(command, tmp_path, "long.toml") as window:
        window.turn_to("Run")
        window.click("Run")
        first = window.until("session.run and scene.frame.folder is session.result and scene.frame.step")
        window.until(f"session.run and scene.frame.step > {first} and 'left' in ' '.join(texts())")

        window.click("Cancel")
        window.until("not session.run and panel.settled")
        assert window.ask("session.result.status") == "cancelled"
        kept = window.ask("session.result.steps[-1]")
        assert first < kept < 20000
        window.click("step", share=1)
        window.until(f"scene.frame.step == {kept}")

        window.click("Resume")
        window.until(f"session.run and scene.frame.step > {kept}")
        psutil.Process(window.ask("session.solver.pid")).kill()
        window.until("not session.run and any('killed' in text for text in texts())")
        assert window.ask("session.result.status") == "failed"

        window.turn_to("Loads")
        window.fill("load.steps", "3")
        window.press("ctrl+r")
        window.until("session.result.status == 'finished' and scene.frame.step == 3")
        window.click("step", share=0)
        window.until("scene.frame.step == 0")
        window.click("play")
        window.until("scene.frame.step == 3")
        window.turn_to("Grain")
        window.fill("picked", "2")
        window.until("widget('material') and widget('material').currentText() == 'Phase 1: <b>bold</b> & co'")
        assert window.ask("all(w.textFormat() == 0 for w in panel.findChildren(QtWidgets.QLabel))")
        assert "Traceback" not in window.log.read_text()
