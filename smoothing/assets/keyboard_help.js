// The browser's half of views/shell/keyboard_help.py.
export function render({view}) {
  offerEnlarging(view.model.document)
  const tip = document.createElement("div")
  tip.popover = "manual"
  tip.role = "tooltip"
  tip.style.cssText = `inset: auto; max-width: 260px; margin: 0; padding: 5px 9px; border: 0; border-radius: 6px;
    color: #fff; background: #424a57; font: 12px/1.35 Roboto, system-ui, sans-serif; pointer-events: none`
  const hide = () => tip.isConnected && tip.hidePopover()

  const described = (event) => {
    const [control] = event.composedPath()
    return control.matches?.("input, select, .choices button") && control.ariaDescription ? control : null
  }
  // Plots come and go, and their axes change, so they are named just before the focus moves.
  document.addEventListener("keydown", ({key}) => {
    if (key !== "Tab") return
    for (const {model, el, canvas_view} of Bokeh.index.all_views()) {
      if (model.tool) Object.assign(el, {role: "button", ariaLabel: model.tooltip ?? model.tool.tooltip})
      if (!canvas_view) continue
      const [y, x] = [model.left, model.below].map(side => side[0]?.axis_label ?? "")
      const ariaLabel = `Plot of ${y.text ?? y} against ${x.text ?? x}`
      Object.assign(canvas_view.events_el, {role: "img", ariaLabel})
    }
  }, {capture: true})
  document.addEventListener("keyup", (event) => {
    const control = event.key === "Tab" && described(event)
    if (!control) return
    const {left, bottom} = (control.closest(".choices") ?? control).getBoundingClientRect()
    tip.textContent = control.ariaDescription
    tip.showPopover()
    tip.style.left = `${Math.min(left, innerWidth - tip.offsetWidth - 4)}px`
    tip.style.top = `${Math.min(bottom + 4, innerHeight - tip.offsetHeight - 4)}px`
  })
  for (const type of ["keydown", "pointerdown", "wheel"]) document.addEventListener(type, hide, {capture: true, passive: true})
  const box = keysButton()
  box.append(tip)
  return box
}
