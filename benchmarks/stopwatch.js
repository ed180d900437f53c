// Notes the time of each input, and of the start of the frame that follows each paint of a plot.
() => {
  const plots = [...Bokeh.index.all_views()].filter((view) => view._actual_paint)
  const watch = window.stopwatch = {input: 0, painted: 0}
  for (const plot of plots) {
    const paint = plot._actual_paint
    plot._actual_paint = function() {
      paint.call(this)
      requestAnimationFrame(() => { watch.painted = performance.now() })
    }
  }
  for (const input of ["keydown", "pointermove", "pointerup"]) {
    addEventListener(input, (event) => { watch.input = event.timeStamp }, true)
  }
  watch.repaint = () => {
    watch.input = performance.now()
    for (const plot of plots) plot.request_paint()
  }
  // From the last input to the last paint, once nothing has been painted for `quiet` ms.
  watch.rest = async (quiet, needsPaint) => {
    const waiting = () => performance.now() - Math.max(watch.painted, watch.input) < quiet
    while (waiting() || (needsPaint && watch.painted < watch.input)) {
      if (performance.now() - watch.input > 60000 && watch.input) throw new Error("The page never came to rest")
      await new Promise((resolve) => setTimeout(resolve, Math.min(40, quiet / 5)))
    }
    return Math.max(0, watch.painted - watch.input)
  }
  return plots.length
}
