// Bokeh takes a button that is held still for 300 ms as a long press, and ignores the drag that follows.
// A hand that hesitates, or a busy machine, would lose its zoom. So the press starts afresh as it becomes a drag.
(() => {
  const DRAG_PIXELS = 5
  let press = null
  addEventListener("pointerdown", (event) => {
    const [target] = event.composedPath()
    if (event.isTrusted) press = event.isPrimary && target.matches?.(".bk-events") ? {event, target} : null
  }, true)
  addEventListener("pointermove", ({buttons, pageX, pageY}) => {
    if (!press || !buttons) return void (press = null)
    const {event, target} = press
    if (Math.hypot(pageX - event.pageX, pageY - event.pageY) <= DRAG_PIXELS) return
    press = null
    const {pointerId, pointerType, clientX, clientY} = event
    const start = {pointerId, pointerType, clientX, clientY, buttons, isPrimary: true}
    for (const type of ["pointercancel", "pointerdown"]) target.dispatchEvent(new PointerEvent(type, start))
  }, true)
})()
