"""Real data to try. The five curves are in the public domain, and come from statsmodels' copies."""

from dataclasses import dataclass
from importlib.resources import files


@dataclass(frozen=True)
class Sample:
    label: str
    file_name: str
    credit: str

    @property
    def content(self) -> bytes:
        return (files("smoothing.data") / "sample_files" / self.file_name).read_bytes()


SAMPLES = {
    "nile": Sample(
        "The Nile at Aswan",
        "nile.csv",
        "Yearly flow, 1871 to 1970. From G. W. Cobb (1978), Biometrika 65, 243–251.",
    ),
    "co2": Sample(
        "CO₂ at Mauna Loa",
        "co2.csv",
        "Weekly means, 1958 to 2001. From C. D. Keeling and T. P. Whorf (2004), "
        "Carbon Dioxide Information Analysis Center.",
    ),
    "sunspots": Sample(
        "Sunspots",
        "sunspots.csv",
        "Yearly numbers, 1700 to 2008. From NOAA's National Geophysical Data Center.",
    ),
    "economy": Sample(
        "The US economy",
        "economy.csv",
        "Quarterly, 1959 to 2009. From the Bureau of Labor Statistics and the Federal Reserve Bank of "
        "St. Louis, compiled by Skipper Seabold.",
    ),
    "engel": Sample(
        "Engel's food budgets",
        "engel.csv",
        "235 Belgian households, from E. Engel (1857), by way of R. Koenker and G. Bassett (1982), "
        "Econometrica 50, 43–61.",
    ),
}

SURFACE_SAMPLES = {
    "salish": Sample(
        "Land and sea floor off Vancouver",
        "salish.csv",
        "1,200 random points of the topobathy grid in Matplotlib's sample data. "
        "Copyright the Matplotlib Development Team, under Matplotlib's licence.",
    ),
}
