"""DREAM.3D's files."""
