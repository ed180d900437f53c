"""The open lesson and its picture."""
