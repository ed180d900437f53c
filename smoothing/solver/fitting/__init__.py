"""How do the caller's arguments become a `Fit`, for one series or for many?"""
