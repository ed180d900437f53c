"""The look of the page around the plots. The plots' own colours are in `smoothing.analysis.palette`."""

from functools import cache
from pathlib import Path
from typing import Any

ASSETS = Path(__file__).parents[3] / "assets"
SIDEBAR_WIDTH = 312
ON_STAGE = "on-stage"  # the class of those items of the Curve sidebar that stay while presenting


@cache
def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def _theme(primary: str, page: str, paper: str, text: str, muted: str, divider: str) -> dict[str, Any]:
    focus_ring = {"outline": f"2px solid {primary}", "outlineOffset": "1px"}
    return {
        "palette": {
            "primary": {"main": primary},
            "background": {"default": page, "paper": paper},
            "text": {"primary": text, "secondary": muted},
            "divider": divider,
            "action": {"active": muted},
        },
        "shape": {"borderRadius": 8},
        "typography": {"fontSize": 12.5, "button": {"textTransform": "none"}},
        "components": {
            "MuiButtonBase": {
                "defaultProps": {"disableRipple": True},
                "styleOverrides": {"root": {"&.Mui-focusVisible, &:has(:focus-visible)": focus_ring}},
            }
        },
    }


THEME = {
    "light": _theme("#1569b5", "#f2f4f8", "#ffffff", "#1b2533", "#566274", "#dfe4ec"),
    "dark": _theme("#6cb4f5", "#0f141b", "#19202a", "#e6ebf2", "#a2adbd", "#2c3644"),
}

# On a phone the controls lie below the plots, so that both show while a slider moves.
_PHONE_STYLE = {
    "flexDirection": "column-reverse",
    "height": "100dvh",
    "& > nav": {"flex": "0 0 36%", "minHeight": 0, "borderTop": "2px solid", "borderColor": "primary.main"},
    '&:has([aria-label="Open drawer"]) > nav': {"display": "none"},
    "& .MuiDrawer-root.MuiDrawer-docked, & .MuiDrawer-root .MuiDrawer-paper.sidebar": {
        "width": "100%",
        "height": "100%",
        "border": 0,
    },
    "& .sidebar > .MuiToolbar-root, & .logo": {"display": "none !important"},
    "& .header .MuiIconButton-edgeStart": {"margin": 0},
    "& .header .MuiToolbar-root": {"padding": 0},
    "& .header .MuiIconButton-edgeStart + div": {"display": "none"},  # the room for the logo and the title
    "& .header .MuiIconButton-root": {"padding": "8px 5px"},
    "& .header .MuiBox-root:has(.title)": {"display": "none"},  # empty here, but 16 px wide
    "& .main": {"flex": "1 1 0", "minHeight": 0, "marginLeft": 0},
}

PAGE_STYLE = {
    "& .header": {"background": "#15273f", "color": "#ffffff", "boxShadow": "none"},
    "& .MuiToolbar-root": {"minHeight": "52px"},
    "& .title": {
        "display": {"xs": "none", "md": "block"},
        "fontSize": "1.2rem",
        "fontWeight": 700,
        "letterSpacing": "0.01em",
    },
    "& .logo": {"height": "30px !important"},
    "& .sidebar, & .sidebar > div": {"scrollPaddingBottom": "28px"},  # room for a sticky heading
    "& .main": {"backgroundColor": "background.default"},
    "@media (max-width: 599.95px)": _PHONE_STYLE,
}
