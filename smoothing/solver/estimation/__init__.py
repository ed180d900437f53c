"""What is estimated by repeated fits? Weights, correlation, a varying λ or σ, the order and a season."""
