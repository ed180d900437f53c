"""The Compare section's sidebar: the table, which series it holds, how they are fitted, and the files."""

from functools import partial

from panel.viewable import Viewable

from smoothing.analysis.scopes import Scope
from smoothing.dashboard.compare.exports import FILES, comparison_file, figure_file
from smoothing.dashboard.compare.lab import CompareLab
from smoothing.dashboard.curve.series_offer import SeriesFinder
from smoothing.dashboard.session.downloads import Downloads, Maker
from smoothing.dashboard.session.settings import BY_COLUMNS, BY_GROUP, BY_SWEEPS, CURVE, FILE, settings_of
from smoothing.dashboard.views.compare.measure_fields import MeasureFields
from smoothing.dashboard.views.files.ambiguities import doubts
from smoothing.dashboard.views.files.figure_controls import FigureControls
from smoothing.dashboard.views.files.loader import Loader
from smoothing.dashboard.views.files.offer_box import offer_box
from smoothing.dashboard.views.files.scale_controls import scale_actions, scale_menus
from smoothing.dashboard.views.widgets import form
from smoothing.dashboard.views.widgets.controls import ORDINALS, ROW, heading
from smoothing.dashboard.views.widgets.lazy_section import LazySection
from smoothing.dashboard.views.widgets.setting_fields import (
    Actions,
    set_from_field,
    setting_checkbox,
    setting_menu,
)
from smoothing.data.columns import ROW_NUMBER, x_columns, y_columns
from smoothing.data.samples import SAMPLES
from smoothing.data.uploads import Upload

WAYS = {BY_COLUMNS: "y columns", BY_GROUP: "Groups of rows", BY_SWEEPS: "Sweeps of x"}

MOST_BOXES = 400


class CompareFigure(FigureControls):
    download_word = "Figure as"

    def maker(self, kind: str) -> Maker:
        return partial(figure_file, kind, self.settings.figure_size, self.settings.panel_letters)


class CompareControls:
    def __init__(self, lab: CompareLab, downloads: Downloads) -> None:
        self._menu = partial(setting_menu, lab.settings)
        self._lab, self._downloads = lab, downloads
        self._finder = SeriesFinder(lab.curve)
        loader = self._loader = Loader(lab.session, lab.curve.swap_axes)
        self._form = form.Form(self._on_input, "compare_controls.css", **ROW)
        self._export = LazySection("Export", self._export_items, sticky=True)
        self.items = [
            heading("Data"),
            *loader.items,
            self._form,
            *MeasureFields(lab).items,
            *self._export.items,
            loader.dialog.holder,
        ]
        own = "source", "section", "shared_width", "small_multiples", "derivative", *settings_of(Scope.TABLE)
        lab.settings.param.watch(self._show, list(own))
        lab.session.param.watch(self._show, "upload")
        lab.param.watch(self._show, "scene")
        self._finder.param.watch(self._show, "offer")
        self._show()

    def _export_items(self, section: LazySection) -> list[Viewable]:
        tables = form.Form(self._on_input, html=form.downloads(FILES, "row small"), **ROW)
        return [tables, *CompareFigure(self._lab, self._downloads, section.toggle).items]

    def _on_input(self, name: str, value: str) -> None:
        lab, settings = self._lab, self._lab.settings
        name, _, index = name.partition(":")
        actions: Actions = {
            **dict.fromkeys(
                ("source", "x_column", "y_column"), lambda text: lab.curve.choose_data(**{name: text or None})
            ),
            **scale_actions(lab.curve),
            "split": lambda _: self._finder.accept(),
            "series_by": lab.choose_way,
            "group_column": lambda column: lab.curve.choose_series(BY_GROUP, column),
            "all": lambda on: setattr(settings, "series_columns", None if on else []),
            "column": lambda on: lab.choose_column(lab.offered_columns[int(index)], bool(on)),
            "pair": lambda text: lab.choose_pair(int(index), text),
            "model": lambda _: setattr(settings, "section", CURVE),
            "download": self._download,
            **self._loader.actions,
        }
        actions.get(name, partial(set_from_field, settings, name))(value)

    def _download(self, ending: str) -> None:
        if ending in FILES:
            self._downloads.make_from_fit(partial(comparison_file, ending))

    def _show(self, *_: object) -> None:
        lab, settings, table = self._lab, self._lab.settings, self._lab.session.table
        if not lab.in_view:
            return
        sources = {} if table else {settings.source: "(choose a table)"}
        sources |= {key: sample.label for key, sample in SAMPLES.items()}
        sources |= {FILE: f"File: {upload.name}"} if (upload := lab.session.upload) else {}
        parts = [self._menu("source", "Table", sources)]
        if table is not None:
            parts += [
                form.group("part", offer_box(self._finder.offer) if settings.series_by == BY_COLUMNS else ""),
                *doubts(table),
                form.button("table", "Preview and reading options…", attributes='class="link"'),
                *self._series(table),
                "<h2>View</h2>",
                setting_checkbox(settings, "small_multiples", "Small multiples"),
                self._menu("derivative", "Derivative", {str(nu): name for nu, name in ORDINALS.items()}),
                form.group("row", *self._pair()),
                "<h2>Fits</h2>",
                scale_menus(lab.curve),
                setting_checkbox(settings, "shared_width", "One width for all"),
                form.button("model", "Set the model in the Curve view"),
            ]
        else:
            self._export.toggle.opened = False
        self._form.html, self._export.toggle.visible = "".join(parts), table is not None

    def _series(self, table: Upload) -> list[str]:
        lab, settings = self._lab, self._lab.settings
        across = {"": f"({ROW_NUMBER.lower()})"} | {name: name for name in x_columns(table.frame)}
        parts = [
            form.group(
                "row", self._menu("x_column", "x", across), self._menu("series_by", "Series are", WAYS)
            )
        ]
        if settings.series_by == BY_COLUMNS:
            offered, chosen = lab.offered_columns, set(lab.chosen_columns)
            boxes = [
                form.checkbox(f"column:{k}", name, "", name in chosen)
                for k, name in enumerate(offered[:MOST_BOXES])
            ]
            every = f"All {len(offered):,} y columns"
            help_text = settings.param.series_columns.doc or ""
            return [
                *parts,
                form.checkbox("all", every, help_text, chosen.issuperset(offered)),
                form.group("scroll boxes", *boxes),
            ]
        menus = [self._menu("y_column", "y", {name: name for name in y_columns(table.frame)})]
        if settings.series_by == BY_GROUP:
            groups = {} if settings.group_column else {"": "(choose)"}
            menus.append(
                self._menu("group_column", "Group by", groups | {name: name for name in table.frame})
            )
        return [*parts, form.group("row", *menus)]

    def _pair(self) -> list[str]:
        scene, help_text = self._lab.scene, self._lab.settings.param.series_pair.doc or ""
        if scene is None or scene.fitted < 2:
            return []
        names = {name: name for name in (*scene.curves, *scene.pair)}
        first = names if scene.fitted == 2 else {"": "(none)"} | names
        menus = [form.select("pair:0", "Difference of", help_text, first, "".join(scene.pair[:1]))]
        return menus + [form.select("pair:1", "Minus", help_text, names, name) for name in scene.pair[1:]]
