"""The faults in the libraries' scripts that we work round. A failure means that the workaround can go."""

from bokeh.util.paths import static_path

# The second document stands for the server, and sends the first a new model.
ECHO = """() => {
    const {Document} = Bokeh.require("document"), Row = Bokeh.Models.get("Row")
    const server = new Document({roots: [new Row()]}), browser = Document.from_json(server.to_json())
    const patch = (doc, change) => {
        const events = []
        doc.on_change(event => events.push(event))
        change(doc.roots()[0])
        return doc.create_json_patch(events)
    }
    browser.create_json_patch([])
    browser.apply_json_patch(patch(server, root => { root.children = [new Row({name: "new"})] }))
    return patch(browser, root => { root.tags = [root.children[0]] }).events[0].new[0]
}"""


def test_bokeh_sends_back_in_full_a_model_that_came_in_a_patch(chromium):
    """So `patches.apply` silences "reference already known"."""
    with chromium.new_context() as context:
        page = context.new_page()
        page.add_script_tag(path=static_path() / "js" / "bokeh.min.js")
        assert page.evaluate(ECHO).get("attributes") == {"name": "new"}
