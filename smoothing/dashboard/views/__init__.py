"""One small view per file. A view shows the lab's scene or edits its settings, and does no mathematics."""
