"""The two places where the scene is drawn: a view of ParaView's, and a plain VTK one."""
