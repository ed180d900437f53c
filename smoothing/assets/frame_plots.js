// Puts a frame on the Curve view, and takes it off again. The server hears of none of this.
const LOCAL = {sync: false}
// What belongs to the exact scene's λ alone: the layers that are tagged "moves", the marks of measures
// by name, and cards by their place on the board.
const HIDDEN = ["turns", "bends", "summits", "crossings", "rate crossings"]
const FADED = ["residuals", "measure"]

function extent(arrays) {
  let low = Infinity, high = -Infinity
  for (const values of arrays) for (const value of values) {
    if (value < low) low = value
    if (value > high) high = value
  }
  return [low, high]
}

// As `SteadyRange` in views/plots/y_axis.py.
function cover({y_range: range, y_scale}, arrays) {
  const [to, back] = y_scale.type === "LogScale" ? [Math.log, Math.exp] : [Number, Number]
  const [low, high] = extent(arrays).map(to), margin = PADDING * (high - low), start = to(range.start), end = to(range.end)
  if (start <= low && high <= end && high - low >= LEAST_FILL * (end - start)) return
  if (high - low > 1e-12 * Math.max(-low, high)) range.setv({start: back(low - margin), end: back(high + margin)}, LOCAL)
}

// As `closed_band` in analysis/breaks.py.
function closedBand({x, y, low, high}) {
  let last = y.find(Number.isFinite)
  const filled = y.map((value) => (Number.isNaN(value) ? last : (last = value)))
  const closed = (edge) => edge.map((value, i) => (Number.isNaN(value) ? filled[i] : value))
  return {x, y, low: closed(low), high: closed(high)}
}

function isJagged(y) {
  const [low, high] = extent([y])
  return y.reduce((sum, value, i) => sum + (Math.abs(value - y[i - 1]) || 0), 0) > JAGGED * (high - low)
}

function figureTexts(frame) {
  return {
    "λ": formatNumber(frame.lam),
    "df": frame.df.toLocaleString("en-US", {minimumFractionDigits: 2, maximumFractionDigits: 2}),
    "Width": formatNumber(frame.width),
    "σ̂": formatNumber(frame.sigma, 4),
    "V": formatNumber(frame.gcv, 5),
    "RMS": formatNumber(frame.rms_residual, 4),
  }
}

// Hides the exact curves. Call `show(frame)` for each step, and `end()` to have them back.
function beginFrames(doc) {
  const named = (name) => doc.get_model_by_name(name), views = [...Bokeh.index.all_views()]
  const plots = ["fit", "derivative", "season"].filter((name) => named(`${name} plot`)).map((name) => {
    const plot = named(`${name} plot`), glyph = named(`${name} frame line`).glyph
    const exact = plot.renderers.filter(({data_source: source}) => source?.tags.includes("moves") || HIDDEN.includes(source?.name))
    // What else the y axis must hold.
    const beside = plot.renderers.filter((each) => !exact.includes(each) && each.data_source?.tags.includes("in view"))
    return {name, plot, glyph, exact, width: glyph.line_width, source: named(`${name} frame`), beside}
  })
  const trend = named("trend frame")  // it and the season's plot come with the first season
  const figures = views.flatMap(({shadow_el}) => [...shadow_el?.querySelectorAll(".season-figures") ?? []])
  const readout = views.find(({model}) => model.data?.label === "Readout"), box = readout.shadow_el.querySelector(".live")
  const cards = views.filter(({model}) => FADED.includes(model.styles?.["grid-area"] ?? model.styles?.get?.("grid-area")))
  // The scale map is made of the frames, and so is never behind them.
  const mapShows = views.some(({model, el}) => model.name?.startsWith("scale") && el?.checkVisibility?.())
  const setExact = (visible) => {
    for (const {exact} of plots) for (const renderer of exact) renderer.setv({visible}, LOCAL)
    for (const {el} of cards) el.style.opacity = visible || mapShows ? "" : 0.4
    for (const el of figures) el.style.opacity = visible ? "" : 0.4
  }
  setExact(false)
  return {
    show(frame) {
      for (const {name, plot, glyph, width, source, beside} of plots) {
        const data = frame[name === "fit" ? "curve" : name]
        if (!data) continue
        const end = Math.floor(FLARE * data.x.length)
        const band = name === "fit" ? [] : [data.low, data.high].map((edge) => edge.subarray(end, edge.length - end))
        source.setv({data: closedBand(data)}, {...LOCAL, check_eq: false})
        glyph.setv({line_width: isJagged(data.y) ? 1 : width}, LOCAL)
        cover(plot, [data.y, ...band, ...beside.map((other) => other.data_source.data.y)])
      }
      if (frame.trend) trend?.setv({data: closedBand(frame.trend)}, {...LOCAL, check_eq: false})
      const texts = figureTexts(frame)
      box.querySelector("[aria-busy]")?.setAttribute("aria-busy", "false")
      for (const term of box.querySelectorAll("dt")) {
        const text = texts[term.textContent.split(" ")[0]]
        if (text) term.nextElementSibling.textContent = text
        else if (term.textContent.startsWith("R /")) term.nextElementSibling.textContent = "…"
      }
    },
    end() {
      setExact(true)
      trend?.setv({data: {x: [], y: [], low: [], high: []}}, LOCAL)
      for (const {plot: {y_range}, glyph, width, source} of plots) {
        source.setv({data: {x: [], y: [], low: [], high: []}}, LOCAL)
        glyph.setv({line_width: width}, LOCAL)
        y_range.setv({start: y_range.reset_start, end: y_range.reset_end}, LOCAL)
      }
      box.innerHTML = readout.model.data.html
    },
  }
}
