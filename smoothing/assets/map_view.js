// Keeps the maps on one box, each at its own frame's shape. `view` holds the box, for both ends to write.

const REST = 150 // ms without a move, after which the server is told
const PADDING = 1.03

let box = null, placing = false, timer = null
const placed = new Map() // each plot's edges, as they were when the box was last right

const edges = ({x_range: x, y_range: y}) => [x.start, y.start, x.end, y.end]
const middle = ([left, bottom, right, top]) => [(left + right) / 2, (bottom + top) / 2]
const sides = ([left, bottom, right, top]) => [right - left, top - bottom]
const around = ([x, y], [width, height]) => [x - width / 2, y - height / 2, x + width / 2, y + height / 2]

function frame(plot) {
  const {inner_width: width, inner_height: height} = plot.properties
  return width.is_unset || height.is_unset ? [0, 0] : [width.get_value(), height.get_value()]
}

// An aspect of 0 lets the box fill the frame.
function place(plot, aspect) {
  const [across, up] = frame(plot)
  let [width, height] = sides(box).map(side => side * PADDING)
  if (aspect && across > 0 && up > 0) {
    const pixel = Math.max(width / across, height * aspect / up)
    width = pixel * across
    height = pixel * up / aspect
  }
  const [left, bottom, right, top] = around(middle(box), [width, height])
  placing = true
  plot.x_range.setv({start: left, end: right})
  plot.y_range.setv({start: bottom, end: top})
  placing = false
  placed.set(plot, edges(plot))
}

// The box moves and grows as the plot did, so that a gesture on one map never makes the other jump.
function follow(plot, plots, view) {
  const now = edges(plot), before = placed.get(plot)
  if (!before || now.every((edge, k) => edge === before[k])) return
  const growth = sides(now)[0] / sides(before)[0]
  box = around(middle(now), sides(box).map(side => side * growth))
  placed.set(plot, now)
  for (const other of plots) if (other !== plot) place(other, view.data.aspect[0])
  clearTimeout(timer)
  timer = setTimeout(() => { view.data = {...view.data, box: [box]} }, REST)
}

export default ({plots, view}, cause) => {
  if (placing || !view.data.box.length) return
  const moved = plots.find(plot => cause === plot.x_range || cause === plot.y_range)
  // A tool sets one range and then the other.
  if (moved) return queueMicrotask(() => follow(moved, plots, view))
  if (cause === view || !box) {
    clearTimeout(timer)
    box = Array.from(view.data.box[0])
  }
  for (const plot of plots) place(plot, view.data.aspect[0])
}
