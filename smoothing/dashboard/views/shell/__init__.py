"""The header, and the page around the sections."""
