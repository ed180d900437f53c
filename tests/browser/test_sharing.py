"""Downloads, links and saved work, as a visitor meets them."""

import io
import runpy
from urllib.parse import urlsplit
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

import smoothing

X = np.random.default_rng(1).permutation(60) / 8
Y = np.round(np.sin(X) + np.random.default_rng(3).normal(0, 0.2, X.size), 6)
TABLE = pd.DataFrame({"time": X, "height": X**2 + Y, "depth": Y}).to_csv(index=False)


def upload_depths(visitor):
    visitor.upload("wave.csv", TABLE)
    expect(visitor.menu("Data set")).to_have_value("file")
    visitor.choose("y column", "depth")
    visitor.wait_for_fitted(f"model.data.y[0] == {Y[X.argmin()]}")


def csv(visitor):
    return pd.read_csv(io.BytesIO(visitor.download("Download CSV")[1]), dtype=object).astype(float)


def exported_fit(visitor):
    visitor.button("Export").click()
    return visitor.download("Download CSV")[1]


def test_downloads_and_the_script_give_the_librarys_numbers(visitor, tmp_path):
    expect(visitor.button("Download CSV")).to_have_count(0)
    upload_depths(visitor)
    visitor.button("Export").click()
    visitor.button("REML").click()  # no wait: a download must never be of the fit before
    fit, table = smoothing.fit(X, Y, lam="reml"), csv(visitor)
    expected = {
        "time": X,
        "depth": Y,
        "depth fit": fit.fitted,
        "depth 95% high": fit.band(X)[1],
        "depth residual": fit.residuals,
        "leverage": fit.leverage,
        "d(depth)/d(time)": fit(X, 1),
        "d(depth)/d(time) stderr": fit.stderr(X, 1),
    }
    name, workbook = visitor.download("Download xlsx")
    assert name == "wave-fit.xlsx"
    for frame in (table, pd.read_excel(io.BytesIO(workbook), engine="openpyxl")):
        for column, values in expected.items():
            np.testing.assert_allclose(frame[column], values, rtol=1e-12, err_msg=column)

    (tmp_path / "fit.py").write_bytes(visitor.download("Python script")[1])
    script = runpy.run_path(str(tmp_path / "fit.py"))
    np.testing.assert_array_equal(script["curve"], table.sort_values("time")["depth fit"])
    expect(visitor.page.get_by_role("figure", name="The script")).to_contain_text(repr(fit.lam))

    visitor.choose("Table", "grid")
    visitor.page.get_by_role("textbox", name="Grid points").fill("31")
    np.testing.assert_allclose(csv(visitor)["depth fit"], fit(np.linspace(0, X.max(), 31)), rtol=1e-12)
    visitor.choose("Table", "criteria")
    np.testing.assert_allclose(csv(visitor)["V (GCV)"], smoothing.criteria(X, Y).gcv, rtol=1e-12)


def test_markup_and_formulas_in_names_stay_text(visitor):
    x_name, y_name = "=SUM(A1)", "<img src=x onerror=alert(1)>"
    visitor.upload("<b>a.csv", pd.DataFrame({x_name: X, y_name: Y}).to_csv(index=False))
    expect(visitor.status).to_contain_text("<b>a.csv")
    assert exported_fit(visitor).decode("utf-8-sig").startswith("'=SUM(A1),")
    expect(visitor.page.get_by_role("figure", name="The script")).to_contain_text(y_name)
    cell = openpyxl.load_workbook(io.BytesIO(visitor.download("Download xlsx")[1])).active["A1"]
    assert (cell.value, cell.data_type) == (x_name, "s")
    assert y_name in "".join(ElementTree.fromstring(visitor.download("Download SVG")[1]).itertext())
    assert visitor.download("Download PNG")[1].startswith(b"\x89PNG")
    report = visitor.download("HTML report")[1].decode()
    assert "&lt;img src=x" in report and "<img src=x" not in report


def test_an_export_that_cannot_be_made_gets_a_message(visitor):
    for button in ("Export", "Fit", "Derivative", "Download SVG"):
        visitor.button(button).click()
    expect(visitor.notice).to_contain_text("Choose at least one panel")
    visitor.choose("Table", "grid")
    visitor.page.get_by_role("textbox", name="Grid points").fill("1,5")
    visitor.button("Download CSV").click()
    expect(visitor.notice).to_contain_text("from 2 to 1,000,000, not “1,5”")


def test_the_address_follows_the_settings_and_restores_the_fit(visit):
    first = visit("?theme=dark")
    entries = first.page.evaluate("history.length")
    first.choose("Data set", "III")
    expect(first.status).to_contain_text("Example III")
    for _ in range(3):
        first.slider("Smoothing λ").press("ArrowRight")
    first.page.wait_for_url("**/app?source=III&lam=*&theme=dark")
    assert first.page.evaluate("history.length") == entries
    link = first.copy_link()
    assert "theme" not in link
    assert exported_fit(visit("?" + urlsplit(link).query)) == exported_fit(first)


def test_a_bad_link_gets_a_message_and_its_good_parts_apply(visit):
    visitor = visit("?source=III&m=<b>nine</b>&n=80")
    expect(visitor.status).to_contain_text("Example III (Craven & Wahba): 80 points")
    expect(visitor.notice).to_contain_text("m must be a whole number from 1 to 6, not “<b>nine</b>”")
    visitor.button("Dismiss").click()
    expect(visitor.notice).to_have_count(0)


def test_saved_work_and_a_link_restore_the_fit_of_a_file(visit):
    first = visit("?derivative=2")
    upload_depths(first)
    first.slider("Smoothing λ").press("ArrowLeft")
    left, top, width, height = first.frame("fit plot")
    first.drag((left + width / 4, top + height / 2), (left + width / 2, top + height / 2))
    first.page.wait_for_url("**window=*")
    expected, zoom = exported_fit(first), first.model("x range", "model.start")
    link = first.copy_link()
    expect(first.notice).to_contain_text("but not your file")
    name, work = first.download("Save work")
    assert name == "wave-work.json"

    second = visit()
    second.upload(name, work.decode()[:-50])
    expect(second.status).to_contain_text("cut short")
    second.upload(name, work.decode())
    expect(second.menu("y column")).to_have_value("depth")
    second.wait_for("x range", f"model.start == {zoom}")
    assert exported_fit(second) == expected

    third = visit("?" + urlsplit(link).query)
    expect(third.notice).to_contain_text("the file is not in it")
    third.upload("wave.csv", TABLE)
    expect(third.notice).to_contain_text("settings now apply to wave.csv")
    assert exported_fit(third) == expected


def test_serve_starts_each_visitor_with_the_file(serve_file, visit, tmp_path):
    (tmp_path / "wave.csv").write_text(TABLE)
    address = serve_file(tmp_path / "wave.csv")
    first = visit(at=address)
    first.choose("y column", "depth")
    first.page.wait_for_url("**y_column=depth*")
    second = visit(at=address.replace("127.0.0.1", "localhost") + "/app")
    expect(second.status).to_contain_text("wave.csv")
    expect(second.menu("y column")).to_have_value("height")


@pytest.mark.parametrize("server", ["panel serve", "smoothing serve"])
def test_a_table_larger_than_a_websocket_message_comes_down_whole(serve_file, visit, tmp_path, server):
    (tmp_path / "wave.csv").write_text(TABLE)
    if server == "panel serve":
        visitor = visit("?source=III")
    else:
        visitor = visit("?source=III", at=serve_file(tmp_path / "wave.csv"))
    visitor.button("Export").click()
    visitor.choose("Table", "grid")
    visitor.page.get_by_role("textbox", name="Grid points").fill("150,000")
    content = visitor.download("Download CSV")[1]
    assert len(content) > 20 * 2**20
    np.testing.assert_allclose(pd.read_csv(io.BytesIO(content))["x"], np.linspace(0, 1, 150_000), atol=1e-15)
