"""For the lessons and `smoothing study`. No fit needs it."""
