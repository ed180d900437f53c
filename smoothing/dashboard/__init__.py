"""The Panel dashboard. Only `page` and `views` import Panel; the rest runs without a browser."""
