"""The faults in the libraries' scripts that we work round. A failure means that the workaround can go."""

from pathlib import Path

import panel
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


# Panel's own hook, under a React that runs the effects only when told. The server sends 1, and then 2.
LATE_EFFECT = """hook => {
    const effects = [], slots = [], written = []
    let slot, heard
    const React = {
        useRef: current => slots[slot++] ??= {current},
        useState: v => { const ref = React.useRef(v); return [ref.current, v => { ref.current = v }] },
        useEffect: effect => effects.push(effect),
        useCallback: callback => callback,
    }
    const data = {attributes: {value: 0}, setv: ({value}) => written.push(value)}
    const proxy = {on: (_, callback) => { heard = callback }}
    const getter = new Function("React", "react_proxy", `return ${hook}`)(React, proxy)
    const render = () => { slot = 0; getter({model: {data, events: []}}, "useState")("value") }
    const settle = () => effects.splice(0).forEach(effect => effect())
    const send = value => { data.attributes.value = value; heard() }
    render(); settle()
    send(1); render(); send(2); settle()
    return written
}"""


def test_panel_writes_the_servers_older_value_back_over_its_newer_one(chromium):
    """So assets/numbered_input.js replaces the end of the hook. test_races.py tests the page with it."""
    source = (Path(panel.__file__).parent / "models" / "react_component.ts").read_text("utf-8")
    start = source.index("function react_getter")
    hook = source[start : source.index("\n  }\n", start)] + "}"
    with chromium.new_context() as context:
        assert context.new_page().evaluate(LATE_EFFECT, hook) == [1]
