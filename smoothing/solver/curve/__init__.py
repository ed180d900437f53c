"""What does a fitted curve hold? `Fit`, its trend and season, and its constraints."""
