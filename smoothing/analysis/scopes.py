"""Whose a setting is, which says what may change it besides its own control."""

from enum import Flag, auto


class Scope(Flag):
    """A setting with two scopes starts afresh with either."""

    PAGE = auto()  # no curve depends on it, and it outlasts every file
    SOURCE = auto()  # which data show, and how a test function is drawn
    VIEW = auto()  # what is drawn of a fit. It stays from source to source, until a new file comes.
    AMOUNT = auto()  # how much to smooth. Each table keeps its own, and the test functions share theirs.
    FILE = auto()  # it names one table's parts, or describes its data
    X = auto()  # it is in the x column's units, or means nothing without those that are
    Y = auto()  # likewise for the y column. The series in Compare are one quantity, and share it.
    SERIES = auto()  # it holds a value for each series of one table
    KNOWN = auto()  # beside one of those: the user knows it of the curve, so a suggestion keeps it

    SURFACE_SOURCE = auto()
    SURFACE_VIEW = auto()  # the surface's model and maps, until a new file comes
    SITES = auto()  # it names the parts of the surface's table, or is in its units

    TABLE = FILE | X | Y | SERIES  # each source keeps these for itself
    CURVE = SOURCE | VIEW | AMOUNT | TABLE
    SURFACE = SURFACE_SOURCE | SURFACE_VIEW | SITES
