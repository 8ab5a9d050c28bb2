"""``python -m grainbem_gui [CASE or DIR]``"""

import os
import sys

if sys.platform == "linux" and os.environ.get("DISPLAY"):
    os.environ.setdefault("QT_QPA_PLATFORM", "xcb")  # VTK draws into an X window, under Wayland too

from grainbem_gui.window import main

sys.exit(main(*sys.argv[1:2]))
