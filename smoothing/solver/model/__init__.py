"""What a caller can say of the curve and its noise."""
