"""Grains as domains bounded by shared faces, and the meshes of those faces."""
