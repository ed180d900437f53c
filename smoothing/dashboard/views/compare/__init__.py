"""The Compare section's controls and plots. They load HoloViews."""
