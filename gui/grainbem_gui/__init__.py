"""The panel: one widget over a Qt-free model, docked in ParaView or in a window of its own.

model    the case being edited, the engine's jobs, and what is chosen for display
scene    what is drawn, as arrays
views    the two places where it is drawn
widgets  forms and charts
pages    the panel's pages
"""
