// The browser's half of views/widgets/form.py.
export function render({model}) {
  const box = document.createElement(model.dialog ? "dialog" : "div")
  box.className = "form"
  let lastBeat, count = model.heard
  const show = () => {
    const next = document.createElement("template")
    next.innerHTML = model.html
    patch(box, next.content, model.heard)
    const beat = box.querySelector("[data-beat]")?.dataset.beat
    if (beat && beat !== lastBeat) requestAnimationFrame(() => setTimeout(report, 0, "beat", beat))
    lastBeat = beat
  }
  const report = (name, value) => model.send_msg({name, value})
  const reportField = (field, value) => {
    field.reported = ++count
    field.typed = false
    field.isAwaited = () => field.reported > model.heard // history_buttons.js asks both
    model.send_msg({name: field.name, value, count})
  }
  box.onchange = ({target}) => {
    if (target.type === "checkbox") reportField(target, target.checked ? "on" : "")
    else if (target.type !== "range") reportField(target, target.value)
  }
  box.oninput = ({target}) => {
    target.typed = true
    if (target.type !== "range") return
    target.moved = performance.now()
    reportField(target, target.value)
  }
  box.onclick = ({target, detail}) => {
    const button = target.closest("button")
    if (button?.name === "download" && detail > 1) return // a double click asks for one file
    if (button?.name === "close") box.close()
    else if (button) report(button.name, button.value)
  }
  box.onkeydown = (event) => {
    const {target, key} = event
    if (target.name === "download" && key === "Enter" && event.repeat) event.preventDefault()
    const buttons = [...target.closest(".choices")?.querySelectorAll("button") ?? []]
    const step = {ArrowLeft: -1, ArrowRight: 1}[key]
    if (step && buttons.length) buttons.at((buttons.indexOf(target) + step) % buttons.length).focus()
  }
  if (model.dialog) {
    box.ariaLabel = model.dialog
    box.onclose = () => report("close", "")
    model.on("after_render", () => box.open || box.showModal())
  }
  model.on("html", show)
  show()
  return box
}

// A setting that is rounded must not tug at a slider's thumb.
const inHand = (node) => performance.now() - node.moved < 500 && node.matches(":focus")

// Change only what differs, so that the focus, scrolling and half-typed text all stay.
function patch(parent, wanted, heard) {
  const old = [...parent.childNodes], fresh = [...wanted.childNodes]
  for (const node of old.slice(fresh.length)) node.remove()
  fresh.forEach((next, index) => {
    const node = old[index]
    if (!node) return parent.append(next)
    if (node.isEqualNode(next)) return
    if (node.nodeName !== next.nodeName || !node.tagName || node.name !== next.name) return node.replaceWith(next)
    const {value, checked} = next
    for (const name of node.getAttributeNames()) if (!next.hasAttribute(name)) node.removeAttribute(name)
    for (const {name, value} of next.attributes) node.setAttribute(name, value)
    patch(node, next, heard)
    if (node.reported > heard) return // this markup is older than the visitor's last change
    if (node.type === "checkbox") node.checked = checked
    else if (node.matches("input, select") && !inHand(node)) node.value = value
  })
}
