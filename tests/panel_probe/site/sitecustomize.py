"""Starts the probe in the process that `grainbem gui` becomes, and in no other."""

import runpy
import sys
from pathlib import Path

if "grainbem_gui" in sys.orig_argv:
    from PyQt5.QtWidgets import QApplication

    def probed(_, loop=QApplication.exec_):
        runpy.run_path(str(Path(__file__).parents[1] / "probe.py"))
        return loop()

    QApplication.exec_ = probed
