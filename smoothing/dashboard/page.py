"""Puts the views on one page, and ties a `Session` to the visitor's connection."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any
from urllib.parse import urlencode

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc
from tornado.ioloop import IOLoop, PeriodicCallback

from smoothing.analysis.options import WHAT_CURVE, WHAT_NOISE
from smoothing.dashboard import patches
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.memory import release_soon, share_one_heap
from smoothing.dashboard.session.links import read_link
from smoothing.dashboard.session.saved_work import Work
from smoothing.dashboard.session.session import Session
from smoothing.dashboard.session.settings import COMPARE, CURVE, LEARN, SURFACE
from smoothing.dashboard.session.starting import start_from
from smoothing.dashboard.session.worker import Post
from smoothing.dashboard.views.curve.band_controls import band_section
from smoothing.dashboard.views.curve.board import curve_board
from smoothing.dashboard.views.curve.data_controls import DataControls
from smoothing.dashboard.views.curve.export_controls import export_section
from smoothing.dashboard.views.curve.model_controls import model_section
from smoothing.dashboard.views.curve.smoothing_controls import SmoothingControls
from smoothing.dashboard.views.shell.clicker import Clicker
from smoothing.dashboard.views.shell.connection import ConnectionWatch
from smoothing.dashboard.views.shell.frame import Frame, keep_style_sheets_local
from smoothing.dashboard.views.shell.keyboard_help import KeyboardHelp
from smoothing.dashboard.views.shell.presentation import follow_presentation
from smoothing.dashboard.views.shell.sections import Parts, Sections
from smoothing.dashboard.views.shell.sharing import Sharing
from smoothing.dashboard.warming import warm_up

LEFT_CHECK_MILLISECONDS = 500
LOADING_SECONDS = 0.3  # enough to load stored kernels; compiling them is not waited for


def _curve(lab: Lab, sharing: Sharing) -> Parts:
    sidebar = [
        *SmoothingControls(lab).items,
        *DataControls(lab).items,
        *model_section(lab, WHAT_NOISE).items,
        *model_section(lab, WHAT_CURVE).items,
        *band_section(lab).items,
        *export_section(lab, sharing.downloads).items,
    ]
    return sidebar, curve_board(lab)


def _compare(lab: Lab, sharing: Sharing) -> Parts:
    from smoothing.dashboard.views.compare.board import compare_section

    return compare_section(lab, sharing)


def _surface(lab: Lab, sharing: Sharing) -> Parts:
    from smoothing.dashboard.views.surface.board import surface_section

    return surface_section(lab.session, sharing)


def _learn(lab: Lab, _: Sharing) -> Parts:
    from smoothing.dashboard.views.learn.board import learn_section

    return learn_section(lab)


# One for each of `settings.SECTIONS`. It is called when its section is first opened.
BUILDERS = {CURVE: _curve, COMPARE: _compare, SURFACE: _surface, LEARN: _learn}


def create_page(served: Work | None = None) -> Frame:
    """A page with a session of its own, which starts from `served`. Call it once for each visitor."""
    patches.apply()
    share_one_heap()
    doc = pn.state.curdoc
    post = None if doc is None or doc.session_context is None else _post_to(doc, IOLoop.current())
    link = read_link(urlencode(pn.state.session_args, doseq=True))
    start = start_from(link, served)
    session = Session(post, start.work)
    lab = Lab(session)
    _show_first_scene(lab, post)
    sharing = Sharing(lab, start, link, served)
    builders = {name: partial(build, lab, sharing) for name, build in BUILDERS.items()}
    sections = Sections(lab, builders)
    if doc is not None and post is not None:
        keep_style_sheets_local(doc)
        _stop_when_left(doc, session)
        doc.on_session_destroyed(lambda _: session.close())
        doc.on_session_destroyed(lambda _: release_soon())
    header = [sections.navigation, *sharing.items, ConnectionWatch(), KeyboardHelp(), Clicker(lab.settings)]
    page = Frame(header, sections.sidebars, sections.boards)
    follow_presentation(page, lab.settings)
    return page


def _show_first_scene(lab: Lab, post: Post | None) -> None:
    if post is None:
        lab.refresh()
        return
    warm_up().wait(LOADING_SECONDS)
    with suppress(ValueError):  # a link's settings may give no fit, which `refresh` then reports
        if lab.start_if_quick():
            return
    pn.state.onload(lab.refresh)  # changes made while the browser is still loading can be lost


def _stop_when_left(doc: Document, session: Session) -> None:
    """Bokeh ends a session up to half a minute after its tab has closed, and tells of nothing before that."""
    context: Any = doc.session_context

    def check() -> None:
        if context.session is None or not context.session.connection_count:
            for worker in session.workers:
                worker.stop()

    watch = PeriodicCallback(check, LEFT_CHECK_MILLISECONDS)
    doc.on_event("document_ready", lambda _: watch.start() if not watch.is_running() else None)
    doc.on_session_destroyed(lambda _: watch.stop())


def _post_to(doc: Document, loop: IOLoop) -> Post:
    """Run callbacks on the session's event loop, each one's changes leaving as a single message."""

    def run(callback: Callable[[], None]) -> None:
        with set_curdoc(doc), pn.io.hold(doc):
            callback()

    def schedule(callback: Callable[[], None]) -> None:
        if doc.session_context is not None:  # or the session has ended
            doc.add_next_tick_callback(partial(run, callback))

    # Only the loop may touch the document: a callback that another thread adds as a hold ends is lost.
    return partial(loop.add_callback, schedule)
