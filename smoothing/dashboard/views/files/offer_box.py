"""The offer to tell a table's series apart, which the Curve and Compare sections both make."""

from smoothing.dashboard.curve.series_offer import Offer
from smoothing.dashboard.views.widgets import form

MAIN = 'class="main"'


def offer_box(offer: Offer | None) -> str:
    """Its button reports “split”."""
    if offer is None:
        return ""
    return form.group("doubt", form.paragraph(offer.message), form.button("split", "Compare them", "", MAIN))
