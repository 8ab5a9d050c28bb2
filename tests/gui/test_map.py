"""A map in the panel: its model, and a real drag across it."""

import numpy as np
from numpy.testing import assert_array_equal

from grainbem_client.scene.colouring import softened
from grainbem_gui.model.case.document import Document
from maps import BLOCK, ROOT, ang_text, ctf_text, points, written
from panel_driver import open_panel

QUARTERS = np.array([[0, 2], [1, 3]]).repeat(10, axis=0).repeat(5, axis=1)[:, :, None]
POLES = [[0, 0, 0], [0, 45, 0], [0, 54.7356103, 45], [8, 54.7356103, 45]]
"""[001], [011] and [111] lie along z. The last two are 8° apart."""


def test_the_section_follows_the_threshold_and_the_crop(session, tmp_path):
    confidence = np.where(np.arange(200) == 0, -1, 1)
    path = written(tmp_path, "a.ang", ang_text(points(QUARTERS, angles=POLES), confidence=confidence))
    session.begin(Document())
    session.settle()
    session.edit("microstructure.file", str(path))
    session.settle()
    section = session.preview.section
    assert (section.grains, section.symmetries, section.size) == (3, ["cubic"], [10, 5])
    measured, cleaned = (section.image(40, 20, choice).astype(int) for choice in (False, True))
    corners = [(-3, 3), (-3, -3), (3, 3), (-1, 0)]
    pure = softened(np.vstack([255 * np.eye(3), np.zeros(3)]))
    assert np.abs([measured[corner] for corner in corners] - pure).max() < 3
    assert_array_equal(cleaned[-1, 0], pure[0])

    session.edit("microstructure.threshold", 5)
    session.edit("microstructure.crop", section.crop((1.2, 0.49), (0.26, 1)))
    session.settle()
    assert session.case["microstructure"]["crop"] == [[2.5, 2.5], [10, 5]]
    assert session.preview.section.grains == session.preview.folder.summary["grains"] == 2
    assert session.preview.section.image(40, 20, False)[-3, 3].min() > 180

    session.edit("microstructure.crop", [[50, 50], [60, 60]])
    session.settle()
    assert session.problem.key == "microstructure.crop"
    assert session.preview.section.grains == 0  # the map stays, to be cropped again
    session.edit("microstructure.grains", 2)
    session.settle()
    assert session.preview.section is None and "crop" not in session.case["microstructure"]


def test_a_volume_shows_the_top_of_its_crop_and_a_drag_keeps_its_slices(session, tmp_path):
    path, crop = written(tmp_path, "a.ctf", ctf_text(points(BLOCK))), [[0, 0, 0], [9, 9, 1]]
    session.begin(Document({"microstructure": {"file": str(path), "crop": crop}}))
    session.settle()
    section = session.preview.section
    assert section.caption == "3 grains; the map is 2.5 × 2 µm, slice 2 of 3"
    assert section.crop((0, 0), (0.6, 0.5), crop) == [[0, 0, 0], [1.5, 1, 1]]
    assert section.crop((0, 0), (0.1, 1)) is None


def test_a_map_is_opened_and_cropped_with_the_mouse(tmp_path):
    with open_panel(None, tmp_path) as window:
        window.click("Open a map…")
        window.name_file(ROOT / "sample_data/wavy_map.ang")
        window.until("panel.settled and session.preview.section and session.preview.section.grains == 18")
        start, end = (
            window.ask(f"on_screen(widget('map'), widget('map').area.{place}().toPoint())")
            for place in ("center", "topRight")
        )
        window.xdotool("mousemove", *start, "mousedown", 1, "mousemove", *end)
        window.xdotool("mouseup", 1)
        window.click("threshold", 0.9)
        window.settle()
        keys = window.ask("session.case['microstructure']")
        assert (keys["crop"], keys["threshold"]) == ([[18, 12], [36, 24]], 12)
        assert window.ask("session.preview.folder.summary['box'][1][:2]") == [18, 12]
        assert window.ask("clipped()") == []
