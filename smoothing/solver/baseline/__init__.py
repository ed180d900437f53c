"""Which rows belong to peaks, and which curve lies under them?"""
