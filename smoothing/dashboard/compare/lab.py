"""One visitor's many series: the latest scene that the settings gave, on a worker of its own."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from smoothing.analysis.measure_options import Measures
from smoothing.analysis.picture import Shown
from smoothing.analysis.scopes import Scope
from smoothing.dashboard.compare.composer import CompareComposer
from smoothing.dashboard.compare.scene import CompareRequest, CompareScene, Problem, UnfittedSeries
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.session.settings import BY_COLUMNS, BY_GROUP, COMPARE, CURVE, MANUAL
from smoothing.dashboard.session.stage import Stage
from smoothing.data.names import Names
from smoothing.data.series_groups import Grouping, long_by, other_y_columns
from smoothing.data.sources import FileSource
from smoothing.errors import InputError
from smoothing.solver.choice.rules import RULES_WITH_SIGMA
from smoothing.solver.choice.together import RULES_TOGETHER

NO_TABLE = "Upload a table with several series, or choose one of the real data sets."


class CompareLab(Stage[CompareRequest, CompareScene]):
    """Follows the curve's table and model while the Compare section is in view."""

    def __init__(self, curve: Lab) -> None:
        super().__init__(curve.session)
        self.curve, self._composer = curve, CompareComposer()
        self._table = self.session.table  # that of what is drawn
        self.settings.param.watch(self._on_change, list(self.settings.param))
        self.session.param.watch(self._on_change, "replacing")

    @property
    def in_view(self) -> bool:
        return self.settings.section == COMPARE

    @property
    def offered_columns(self) -> list[str]:
        table = self.session.table
        return [] if table is None else other_y_columns(table.frame, self.settings.selection())

    @property
    def chosen_columns(self) -> list[str]:
        settings = self.settings
        if settings.series_columns is None:
            return self.offered_columns
        used = settings.x_column, settings.weights_column, *settings.covariates
        return [name for name in settings.series_columns if name not in used]

    def request(self) -> CompareRequest:
        settings, table = self.settings, self.session.table
        if table is None:
            raise InputError(NO_TABLE)
        selection, grouping = settings.selection(), settings.grouping()
        if settings.series_by == BY_COLUMNS:
            if not (columns := self.chosen_columns):
                raise InputError("Choose at least one y column.")
            selection, grouping = replace(selection, y=columns[0]), Grouping(tuple(columns))
        elif grouping is None:
            raise InputError("Choose the column to group the rows by.")
        if settings.shared_width and settings.rule not in (*RULES_TOGETHER, MANUAL):
            raise InputError(
                "One width for all needs GCV, REML or a λ set by hand. Choose one in the Curve view."
            )
        curve = replace(self.curve.request(), shown=Shown(), window=None, tab="", slope_error=False)
        curve = replace(curve, measures=Measures(), names=Names())
        amount = curve if settings.rule == MANUAL else settings.rule
        sigma = curve.sigma if settings.rule in RULES_WITH_SIGMA else None
        assert grouping is not None
        problem = Problem(
            FileSource(table, selection), grouping, curve.model, amount, sigma, settings.shared_width
        )
        pair, measures = tuple(settings.series_pair), Measures.of(settings)
        return CompareRequest(problem, settings.derivative, pair, settings.names(), measures)

    def results(self, asked: CompareRequest, overtaken: Callable[[], bool]) -> Iterator[CompareScene]:
        with self._worker.needed_while(
            lambda: (now := self.requested) is not None and now.problem == asked.problem
        ):
            self._composer.fits(asked.problem)
        yield self._composer.scene(asked)

    def rows(self, asked: CompareRequest) -> Iterator[UnfittedSeries]:
        if (unfitted := self._composer.unfitted(asked)) is not None:
            yield unfitted

    def same_subject(self, one: CompareRequest, other: CompareRequest) -> bool:
        return (one.problem.source, one.problem.grouping) == (other.problem.source, other.problem.grouping)

    def compose(self, asked: CompareRequest) -> CompareScene:
        return CompareComposer().scene(asked)

    def refresh(self) -> None:
        if self._table is not self.session.table:
            self._table = self.session.table
            self.param.update(scene=None, unfitted=None)
        if self.in_view:
            super().refresh()
        elif self._worker.working and not self.up_to_date:
            self.cancel()  # the section in view needs the processor, and Stop is out of sight

    def choose_way(self, way: str) -> None:
        """Set `series_by`. Groups start with the column that looks likeliest."""
        table, column = self.session.table, self.settings.group_column
        if way == BY_GROUP and column is None and table is not None:
            column = long_by(table.frame, self.settings.selection())
        self.curve.choose_series(way, column)

    def choose_column(self, name: str, wanted: bool) -> None:
        chosen = {*self.chosen_columns, name} if wanted else set(self.chosen_columns) - {name}
        columns = [column for column in self.offered_columns if column in chosen]
        self.settings.series_columns = None if columns == self.offered_columns else columns

    def choose_pair(self, side: int, name: str) -> None:
        """Set one side of the difference. No name clears both."""
        if not name or self.scene is None or self.scene.fitted < 2:
            self.settings.series_pair = []
            return
        pair = list(self.scene.pair or list(self.scene.curves)[:2])
        if pair[1 - side] == name:
            pair.reverse()
        pair[side] = name
        self.settings.series_pair = pair

    def open_series(self, name: str) -> None:
        """Show one of the scene's series in the Curve view."""
        if self.scene is None:
            return
        grouping = self.scene.request.problem.grouping
        if grouping.columns:
            shared = self.settings.held(Scope.Y)
            self.curve.choose_data(y_column=name, series_by=BY_COLUMNS, series=name, section=CURVE, **shared)
        elif grouping == self.settings.grouping():
            self.settings.param.update(series=name, section=CURVE)

    def _on_change(self, *_: object) -> None:
        if not self.session.replacing:
            if self.in_view:
                self.session.file_error = ""
            self.refresh()
