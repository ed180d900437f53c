// Draws the page of export/interactive.py, after frames.js. Names from the data only ever become text nodes.
const content = JSON.parse(document.getElementById("content").textContent)
const MARGIN = {left: 68, right: 10, top: 8, bottom: content.x.dates ? 50 : 38}
const DIGITS = {lam: 3, width: 3, sigma: 4, gcv: 5, rms_residual: 4}

function add(parent, tag, attributes = {}, text = "") {
  const drawn = tag === "svg" || parent instanceof SVGElement
  const element = drawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value)
  element.textContent = text
  return parent.appendChild(element)
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high)

function interpolate(value, known, wanted) {
  value = clamp(value, known[0], known.at(-1))
  const i = Math.max(known.findIndex((each) => each >= value), 1)
  return wanted[i - 1] + (wanted[i] - wanted[i - 1]) * (value - known[i - 1]) / (known[i] - known[i - 1])
}

function extent(columns) {
  let low = Infinity, high = -Infinity
  for (const column of columns) {
    for (const value of column ?? []) if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)]
  }
  const room = 0.05 * (high - low > 1e-12 * Math.abs(high) ? high - low : Math.abs(high) || 1)
  return [low - room, high + room]
}

// About `count` pairs of a place and its text. The range of a logarithmic axis is in powers of ten.
function ticks({range: [low, high], log, dates}, count) {
  if (dates) {
    const step = clamp(Math.ceil(dates.places.length / (count + 2)), 1, dates.texts.length)
    return dates.texts[step - 1].map((text, i) => [dates.places[step * i], text])
  }
  const rough = (high - low) / count, power = 10 ** Math.floor(Math.log10(rough))
  const even = power * [1, 2, 5, 10].find((factor) => factor * power >= 0.8 * rough)
  const step = log ? Math.max(even, 1) : even, first = Math.ceil(low / step)
  if (log && high - low < 2) {
    const powers = [0, 1, 2].flatMap((k) => [1, 2, 5].map((factor) => Math.floor(low) + k + Math.log10(factor)))
    const round = powers.filter((at) => low <= at && at <= high).map((at) => [at, formatNumber(10 ** at, 1)])
    return round.length > 1 ? round : ticks({range: [10 ** low, 10 ** high]}, count).map(([at, text]) => [Math.log10(at), text])
  }
  const digits = clamp(Math.floor(Math.log10(Math.max(-low, high) / power)) + 1, 1, 15)
  return Array.from({length: Math.floor(high / step) - first + 1}, (_, i) => (first + i) * step).map((at) => [
    at, log ? formatNumber(10 ** at, 1).replace("1×", "").replace("100,000", "10⁵") : formatNumber(at + 0, digits).replace(/^(-?\d),(\d{3})$/, "$1$2"),
  ])
}

// The axis with its ticks. Far from zero they count from a round number, which the label names.
function ticked(axis, count) {
  const [low, high] = axis.range, unit = 10 ** Math.ceil(Math.log10(high - low))
  if (axis.log || axis.dates || Math.abs(low) < 1e4 * (high - low)) return {...axis, ticks: ticks(axis, count)}
  const origin = Number((Math.round(low / unit) * unit).toPrecision(15))
  const shifted = ticks({range: [low - origin, high - origin]}, count).map(([at, text]) => [at + origin, text])
  return {...axis, ticks: shifted, label: `${axis.label} ${origin < 0 ? "+" : "−"} ${Math.abs(origin)}`}
}

// The attributes of a layer's path, from its points in pixels.
function path({shape, color, dash = "", opacity = 1, width = 2}, points) {
  const stroke = {fill: "none", stroke: color, "stroke-width": width}
  if (shape === "line") return {d: points.length ? `M${points.join("L")}` : "", ...stroke, "stroke-dasharray": dash, opacity}
  if (shape === "area") return {d: points.length ? `M${points.join("L")}z` : "", fill: color, opacity}
  if (shape === "boxes") {
    const d = points.map(([x, y], i) => (i % 2 ? `H${x}V${y}H${points[i - 1][0]}z` : `M${x},${y}`)).join("")
    return {d, fill: color, opacity, "shape-rendering": "crispEdges"}
  }
  if (shape === "rings") return {d: points.map((point) => `M${point}m-4-4h8v8h-8z`).join(""), ...stroke, "stroke-width": 1.5}
  const size = shape === "marks" ? 9 : points.length < 400 ? 5 : 3
  const d = points.map((point) => `M${point}h0`).join("")
  return {d, ...stroke, "stroke-width": size, "stroke-linecap": "round", opacity: 0.8}
}

// The indices of each run of known values.
function unbroken(values) {
  const runs = [[]]
  values.forEach((value, i) => (Number.isFinite(value) ? runs.at(-1).push(i) : runs.push([])))
  return runs
}

// Returns the function that draws it. `pick` gets the place of a click, in the axes' terms.
function plot(id, title, {note, pick} = {}) {
  const section = document.getElementById(id), header = add(section, "header")
  const svg = add(section, "svg", {class: pick ? "plot settable" : "plot", role: "img", "aria-label": title})
  return (x, y, layers) => {
    header.replaceChildren()
    add(header, "h2", {}, title)
    for (const layer of layers.filter((layer) => layer.label)) {
      const key = add(header, "span"), swatch = {
        line: [[0, 5], [18, 5]], boxes: [[0, 0], [18, 10]], area: [[0, 0], [18, 0], [18, 10], [0, 10]],
      }[layer.shape] ?? [[12, 5]]
      add(add(key, "svg", {width: 18, height: 10, "aria-hidden": true}), "path", path(layer, swatch))
      key.append(layer.label)
    }
    if (note) add(header, "span", {}, note)

    svg.replaceChildren()
    const box = svg.getBoundingClientRect(), {left, top} = MARGIN
    const width = box.width - left - MARGIN.right, height = box.height - top - MARGIN.bottom
    if (width <= 0) return
    x = ticked(x, Math.max(width / 90, 3))
    y = ticked(y, height / 50)
    const share = (value, [low, high]) => clamp((value - low) / (high - low), -1e3, 1e3)
    const across = (value) => +(width * share(value, x.range)).toFixed(2)
    const down = (value) => +(height * (1 - share(value, y.range))).toFixed(2)
    const axes = add(svg, "g", {transform: `translate(${left},${top})`, "text-anchor": "middle"})
    for (const [at, text] of x.ticks) {
      add(axes, "path", {d: `M${across(at)},0v${height + 3}`, class: "grid"})
      text.split("\n").forEach((line, i) => add(axes, "text", {x: across(at), y: height + 16 + 13 * i}, line))
    }
    for (const [at, text] of y.ticks) {
      add(axes, "path", {d: `M-3,${down(at)}H${width}`, class: "grid"})
      add(axes, "text", {x: -5, y: down(at) + 4, "text-anchor": "end"}, text)
    }
    add(axes, "text", {x: width / 2, y: height + MARGIN.bottom - 4}, x.label)
    add(axes, "text", {transform: `translate(${11 - left},${height / 2}) rotate(-90)`}, y.label)
    const frame = add(axes, "svg", {width, height})
    for (const layer of layers) {
      const runs = layer.shape === "line" || layer.shape === "area" ? unbroken(layer.y) : [unbroken(layer.y).flat()]
      const paths = runs.map((run) => {
        const edge = (values) => run.map((i) => [across(layer.x[i]), down(values[i])])
        return path(layer, layer.high ? [...edge(layer.y), ...edge(layer.high).reverse()] : edge(layer.y))
      })
      add(frame, "path", {...paths[0], d: paths.map(({d}) => d).join(""), "data-name": layer.label ?? ""})
    }
    svg.onclick = ({clientX, clientY}) => {
      const now = svg.getBoundingClientRect()
      pick?.(
        interpolate(clientX - now.left - left, [0, width], x.range),
        interpolate(height - (clientY - now.top - top), [0, height], y.range),
      )
    }
  }
}

function curvePlot(name) {
  const {title, label, log, layers} = content[name], draw = plot(name, title)
  const fixed = layers.filter((layer) => layer.inView).flatMap((layer) => [layer.y, layer.high])
  const onAxis = (values, isLog) => (isLog ? values.map(Math.log10) : values)
  return (frame) => {
    if (!frame[name]) return draw(content.x, {label, log, range: extent(fixed)}, layers)  // the chosen fit
    const x = onAxis(frame[name].x, content.x.log), [y, low, high] = ["y", "low", "high"].map((key) => onAxis(frame[name][key], log))
    draw(content.x, {label, log, range: extent([...fixed, y])}, layers.map((layer) => {
      if (!layer.slides) return {...layer, label: layer.staleLabel ?? layer.label}
      return layer.high ? {...layer, x, y: low, high} : {...layer, x, y}
    }))
  }
}

function criteriaPlot(lams, setPower) {
  const {range, layers} = content.criteria, draw = plot("criteria", "Criteria", {pick: setPower})
  const room = 0.02 * (lams[1] - lams[0])
  return ({lam}) => {
    const at = clamp(Math.log10(lam), ...lams)
    draw({label: "λ (click to set)", range: [lams[0] - room, lams[1] + room], log: true}, {label: "Mean square", range, log: true}, [
      ...layers, {shape: "line", label: "This λ", ...content.fit, x: [at, at], y: range},
    ])
  }
}

function scalePlot(setPower) {
  const {note, label, lams, widths, layers} = content.scales
  if (!layers) {
    add(document.getElementById("scales"), "h2", {}, "Scale map")
    add(document.getElementById("scales"), "p", {}, note)
    return () => {}
  }
  const draw = plot("scales", "Scale map", {note, pick: (_, width) => setPower(interpolate(width, widths, lams))})
  return ({lam}) => {
    const at = interpolate(Math.log10(lam), lams, widths), line = {shape: "line", x: content.x.range, y: [at, at]}
    draw(content.x, {label, range: [widths[0], widths.at(-1)], log: true}, [
      ...layers, {...line, color: "var(--paper)", width: 5}, {...line, color: "var(--text)", label: "This λ"},
    ])
  }
}

function showReadout(frame) {
  const list = document.querySelector("dl")
  list.replaceChildren()
  for (const [name, symbol] of Object.entries(content.names)) {
    const item = add(list, "div"), value = frame[name]
    add(item, "dt", {}, symbol)
    add(item, "dd", {}, value === Infinity ? "∞" : name === "df" ? value.toFixed(2) : formatNumber(value, DIGITS[name]))
  }
}

decodeFrames(content.frames).then((frames) => {
  const chosen = {...content.chosen}, slider = document.querySelector("input"), back = document.querySelector("button")
  for (const name of Object.keys(content.names)) chosen[name] = Number(chosen[name])
  // The slider counts steps from the chosen λ, so that 0 is the exact fit.
  const lams = [frames.lams[0], frames.lams.at(-1)].map(Math.log10), step = content.step / Math.LN10
  const origin = clamp(Math.log10(chosen.lam), ...lams)
  Object.assign(slider, {min: Math.ceil((lams[0] - origin) / step), max: Math.floor((lams[1] - origin) / step), value: 0})
  const setPower = (power) => {
    slider.value = Math.round((power - origin) / step)
    show()
  }
  const views = [showReadout, curvePlot("curve"), curvePlot("derivative"), criteriaPlot(lams, setPower), scalePlot(setPower)]
  function show() {
    const steps = slider.valueAsNumber, frame = steps ? frameAt(frames, 10 ** (origin + steps * step)) : chosen
    for (const view of views) view(frame)
    const lam = document.querySelector("dd").textContent
    slider.setAttribute("aria-valuetext", `λ = ${lam}, df = ${frame.df.toFixed(2)}${steps ? "" : ", the chosen fit"}`)
  }
  slider.oninput = window.onresize = show
  back.onclick = () => setPower(origin)
  show()
})
