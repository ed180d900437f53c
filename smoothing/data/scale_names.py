"""The scales that a user can choose. `--help` reads this, so it imports nothing."""

X_SCALES = {"linear": "Linear", "log": "Logarithmic"}
Y_SCALES = {**X_SCALES, "degrees": "Angle in degrees", "radians": "Angle in radians"}
