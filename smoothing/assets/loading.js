// Shortens the first load. It runs once Bokeh's scripts are in, and all it changes is put back at the end.
(() => {
  const undo = []
  const wrap = (owner, name, around) => {
    const original = owner?.[name]
    if (!original) return // another version of Bokeh: the page only loads more slowly
    const own = Object.hasOwn(owner, name)
    owner[name] = function (...args) { return around(this, () => original.apply(this, args)) }
    undo.push(() => { if (own) owner[name] = original; else delete owner[name] })
  }

  // Bokeh asks the stylesheets about every line and label, and ours set none of its variables.
  wrap(Bokeh.require("core/visuals/visual").VisualProperties?.prototype, "_get_css_value", () => "")

  // Each control that mounts or resizes would lay out the whole page. One pass serves all in a frame.
  const due = new Map()
  let direct = false
  const directly = (work) => {
    const before = direct
    direct = true
    try { return work() } finally { direct = before }
  }
  const flush = () => directly(() => {
    const passes = [...due.values()]
    due.clear()
    for (const pass of passes) pass()
  })
  const layouts = Bokeh.Models.get("panel.models.esm.ReactiveESM")?.prototype.default_view.prototype
  for (const name of ["compute_layout", "invalidate_layout"]) {
    wrap(layouts, name, (view, pass) => {
      if (direct || !view.is_root) return pass()
      if (due.size == 0) requestAnimationFrame(flush)
      if (name == "invalidate_layout" || !due.has(view)) due.set(view, pass) // it includes the other
    })
  }
  wrap(Bokeh.require("models/plots/plot_canvas").PlotView?.prototype, "repaint", (_, paint) => {
    flush()
    return directly(paint)
  })

  const watch = setInterval(() => {
    if (!Bokeh.documents[0]?.is_idle) return
    clearInterval(watch)
    flush()
    for (const step of undo) step()
  }, 50)

  // A font that arrives later restyles the page, and Bokeh then paints again.
  for (const weight of [400, 500, 700]) document.fonts.load(`${weight} 1em Roboto`, "a λσ̂⁻⁷−←").catch(() => {})
})()
