"""The penalised least squares at a given s = n·λ."""
