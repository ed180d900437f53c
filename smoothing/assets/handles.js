// The browser's half of views/learn/handles.py.
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1]}
const KEY_STEP = 0.02
const within = (value, low, high) => Math.round(100 * Math.min(Math.max(value, low), high)) / 100

export function render({model, el}) {
  const frame = Object.assign(document.createElement("div"), {className: "frame", hidden: true})
  const plot = Bokeh.documents[0].get_model_by_id(model.plot) // an earlier visit's plot may still have its name
  const {x_range: across, y_range: up} = plot
  let points = [], count = model.heard, waiting

  const draw = () => points.forEach(([x, y], index) => {
    const button = frame.children[index] ?? frame.appendChild(handle(index))
    button.style.left = `${100 * (x - across.start) / (across.end - across.start)}%`
    button.style.top = `${100 * (up.end - y) / (up.end - up.start)}%`
    button.ariaLabel = `Point ${index + 1}, at x ${x} and y ${y}`
  })
  const move = (index, x, y) => {
    const low = index ? points[index - 1][0] + POINT_GAP : 0
    const high = index + 1 < points.length ? points[index + 1][0] - POINT_GAP : 1
    const next = [within(x, low, high), within(y, 0, 1)]
    if (String(next) === String(points[index])) return
    points[index] = next
    draw()
    model.send_msg({index, x: next[0], y: next[1], count: ++count})
  }
  const handle = (index) => {
    const button = Object.assign(document.createElement("button"), {ariaDescription: model.help})
    button.onpointerdown = ({pointerId}) => button.setPointerCapture(pointerId)
    button.onpointermove = ({pointerId, clientX, clientY}) => {
      if (!button.hasPointerCapture(pointerId)) return
      const {left, top, width, height} = frame.getBoundingClientRect()
      const x = across.start + (across.end - across.start) * (clientX - left) / width
      move(index, x, up.end - (up.end - up.start) * (clientY - top) / height)
    }
    button.onkeydown = (event) => {
      if (!(event.key in ARROWS)) return
      event.preventDefault()
      move(index, ...points[index].map((value, axis) => value + KEY_STEP * ARROWS[event.key][axis]))
    }
    return button
  }
  const follow = () => {
    if (model.heard < count) return // these points are older than the reader's last move
    points = [...model.points]
    draw()
  }
  const place = () => {
    cancelAnimationFrame(waiting)
    const view = Bokeh.index.find_one(plot)
    if (!view?.frame?.bbox.width) return void (waiting = requestAnimationFrame(place))
    const outer = el.getRootNode().host.getBoundingClientRect(), inner = view.el.getBoundingClientRect()
    const {left, top, width, height} = view.frame.bbox
    const box = {left: inner.left - outer.left + left, top: inner.top - outer.top + top, width, height}
    for (const [name, pixels] of Object.entries(box)) frame.style[name] = `${pixels}px`
    frame.hidden = false
    draw()
  }
  for (const size of ["inner_width", "inner_height"]) plot.properties[size].change.connect(place)
  model.on("points", follow)
  model.on("heard", follow)
  model.on("after_layout", place)
  model.on("remove", () => cancelAnimationFrame(waiting))
  follow()
  place()
  return frame
}
