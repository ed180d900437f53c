from pathlib import Path

from playwright.sync_api import expect

BESIDE = Path(__file__).parents[1] / "data" / "reading" / "files" / "details_beside_table.xlsx"


def test_a_table_is_marked_by_a_drag_by_keys_and_by_typing(visitor):
    page = visitor.page
    page.locator("input[type=file]").set_input_files(BESIDE)
    expect(visitor.status).to_contain_text("10 points")
    visitor.button("Preview and reading options…").click()
    sheet, field = page.get_by_label("The file’s cells"), page.get_by_role("textbox", name="Table’s cells")

    def middle(text):
        box = sheet.get_by_text(text, exact=True).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    expect(sheet).to_be_visible()
    visitor.drag(middle("14.5"), middle("1305.6"))
    expect(field).to_have_value("L4:M9")
    expect(sheet.locator(".used")).to_have_count(12)

    sheet.focus()
    for key in ("ArrowLeft", *["Shift+ArrowUp"] * 4, "Shift+ArrowLeft", "Enter"):
        page.keyboard.press(key)
    expect(field).to_have_value("K5:L9")
    expect(sheet.locator(".used")).to_have_count(10)

    visitor.type("Table’s cells", "L4:M11")
    expect(sheet.locator(".used")).to_have_count(16)
    visitor.button("Swap x and y").click()
    expect(page.get_by_role("columnheader", name="uptake")).to_contain_text("used as x")
    visitor.button("Done").click()
    page.wait_for_url("**x_column=uptake**")  # before the swap, the address named it as y
    expect(page.get_by_text("Kept in this browser")).to_be_visible()
    page.reload()
    expect(visitor.status).to_contain_text("8 points")
    expect(visitor.menu("x column")).to_have_value("uptake (mL/min)")
