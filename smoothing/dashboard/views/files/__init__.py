"""Opening a file, for curves and surfaces alike."""
