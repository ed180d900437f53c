// The browser's half of analysis/frames.py: plain functions, which unpack frames and blend them.

// From `Frames.encoded` to {lams, x, figures, scales}, and for each of `names` one array for each λ.
async function decodeFrames({lams, names, cycle, columns, scales, low, step, packed, figures}) {
  const text = atob(packed), zipped = new Uint8Array(text.length)
  for (let i = 0; i < text.length; i++) zipped[i] = text.charCodeAt(i)
  const buffer = await new Response(new Blob([zipped]).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer()
  const frames = {lams, figures, scales, cycle, x: new Float64Array(buffer.slice(0, 8 * columns))}
  const planes = new Uint8Array(buffer, 8 * columns), size = planes.length / 2
  let at = 0, row = 0, rise = 0, level = 0
  for (const name of names) {
    frames[name] = lams.map(() => {
      const values = new Float64Array(columns)
      for (let i = 0; i < columns; i++, at++) {
        rise = (rise + planes[at] + 256 * planes[size + at]) & 0xffff
        level = (level + rise) & 0xffff
        values[i] = low[row] + step[row] * level
      }
      row++
      return values
    })
  }
  return frames
}

// As `wrapped_line` in analysis/breaks.py.
function wrappedLine({x, ...rows}, turn, lowest) {
  const line = {x: [], y: [], low: [], high: []}, {y} = rows, turns = y.map((v) => Math.floor((v - lowest) / turn))
  const add = (i, share, count) => {
    const at = (values) => (share ? values[i] + share * (values[i + 1] - values[i]) : values[i])
    line.x.push(at(x))
    for (const name in rows) line[name].push(at(rows[name]) - count * turn)
  }
  turns.forEach((count, i) => {
    add(i, 0, count)
    const side = Math.sign(turns[i + 1] - count), share = (lowest + turn * (count + (side > 0)) - y[i]) / (y[i + 1] - y[i])
    if (side) for (const each of [count, NaN, count + side]) add(i, share, each)
  })
  return Object.fromEntries(Object.entries(line).map(([name, values]) => [name, Float64Array.from(values)]))
}

// As `drawn_line` in analysis/picture.py: in the user's units, with NaN at each break.
function drawnLine(line, {log, turn, lowest, blank}, isDerivative) {
  for (const values of [line.y, line.low, line.high]) {
    for (const i of blank) values[i] = NaN
    if (log && !isDerivative) values.forEach((v, i) => { values[i] = Math.exp(Math.min(Math.max(log * v, -690), 690)) })
  }
  return turn && !isDerivative ? wrappedLine(line, turn, lowest) : line
}

// {lam, curve, derivative, df, sigma, gcv, width} at `lam`, or at the nearer end if it lies beyond the frames.
// `curve` and `derivative` are columns {x, y, low, high}, as with a season are `trend` and `season`.
// A figure that does not exist is NaN.
function frameAt(frames, lam) {
  const {lams} = frames, last = lams.length - 1, origin = Math.log(lams[0])
  const place = Math.min(Math.max(last * (Math.log(lam) - origin) / (Math.log(lams[last]) - origin), 0), last)
  const first = Math.min(Math.max(Math.floor(place) - 1, 0), last - 3), t = place - first
  const a = -(t - 1) * (t - 2) * (t - 3) / 6, b = t * (t - 2) * (t - 3) / 2
  const c = -t * (t - 1) * (t - 3) / 2, d = t * (t - 1) * (t - 2) / 6
  const blend = (rows) => {
    const [p, q, r, s] = rows.slice(first, first + 4)
    return p.map((_, i) => a * p[i] + b * q[i] + c * r[i] + d * s[i])
  }
  const banded = (name, x = frames.x, scales = frames.scales) => {
    const y = blend(frames[name]), reach = blend(frames[`${name}_reach`])
    const skew = frames[`${name}_skew`] && blend(frames[`${name}_skew`])
    const low = y.map((v, i) => v - Math.max(reach[i] - (skew?.[i] ?? 0), 0))
    return drawnLine({x, y, low, high: y.map((v, i) => v + Math.max(reach[i], 0))}, scales, name === "derivative")
  }
  const frame = {lam, curve: banded("curve"), derivative: banded("derivative")}
  if (frames.cycle) {
    const [start, end] = frames.cycle, phases = frames.x.map((_, i, all) => start + (end - start) * i / (all.length - 1))
    Object.assign(frame, {trend: banded("trend"), season: banded("season", phases, {log: frames.scales.log, blank: []})})
  }
  for (const [name, values] of Object.entries(frames.figures)) {
    // They go as powers of λ, so their logarithms blend best.
    const blended = Math.exp(blend(values.map((value) => [Math.log(value ?? NaN)]))[0])
    frame[name] = Number.isFinite(blended) ? blended : values[Math.round(place)] ?? NaN
  }
  return frame
}

// As `number` in data/formats.py.
function formatNumber(value, digits = 3) {
  if (Number.isNaN(value)) return "–"
  if (value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e6)) {
    return Number(value.toPrecision(digits)).toLocaleString("en-US", {maximumSignificantDigits: digits})
  }
  const [mantissa, power] = value.toExponential(digits - 1).split("e")
  return `${mantissa}×10${[...String(Number(power))].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "⁻").join("")}`
}
