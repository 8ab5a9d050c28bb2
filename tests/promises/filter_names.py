"""Run by pvpython: prints every grainbem filter's properties."""

from paraview import servermanager, simple

for name in dir(simple):
    if name.startswith("GrainBEM"):
        groups = (servermanager.sources, servermanager.filters)
        proxy = next(getattr(group, name) for group in groups if hasattr(group, name))()
        print("filter", name)
        for each in proxy.ListProperties():
            print("filter", f"{name}.{each}")
