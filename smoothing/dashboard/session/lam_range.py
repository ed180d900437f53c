"""What the scenes of a curve and of a surface share."""


class WithLamRange:
    lam_range: tuple[float, float]

    def within_range(self, lam: float) -> float:
        """The nearest λ that a logarithmic slider or axis can show: a rule may choose 0 or ∞."""
        low, high = self.lam_range
        return min(max(lam, low), high)
