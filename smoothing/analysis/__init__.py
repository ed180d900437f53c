"""Which options exist, and what is drawn of a fit. The page, the command and the exports share it."""
