"""What is drawn, as arrays that either view can show."""
