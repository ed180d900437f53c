"""The choice of λ, and what every result has, for any engine."""
