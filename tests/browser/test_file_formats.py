"""Files that are not plain text, through the page's own picker."""

from pathlib import Path

from playwright.sync_api import expect

FILES = Path(__file__).parents[1] / "data" / "reading" / "files"


def test_each_format_opens_and_one_click_settles_an_encoding(visitor):
    picker = visitor.page.locator("input[type=file]")
    assert not picker.get_attribute("accept")
    for name in ("one.csv.gz", "one.zip", "records.json", "array.npy", "arrays.mat", "packed_y.jdx"):
        picker.set_input_files(FILES / name)
        expect(visitor.status).to_contain_text(name)
        expect(visitor.page.get_by_text("was not used")).to_have_count(0)
    rows = "".join(f"{x},{x * x % 7}\n" for x in range(12))
    content = f"čas,y\n{rows}".encode("cp1250")
    picker.set_input_files({"name": "czech.csv", "mimeType": "text/plain", "buffer": content})
    visitor.button("Central European").click()
    expect(visitor.button("Central European")).to_have_count(0)
    expect(visitor.page.get_by_role("combobox", name="x column")).to_contain_text("čas")
