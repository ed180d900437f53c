// The browser's half of views/shell/history_buttons.py.
const RUN_MS = 1000 // arrow keys that follow each other this closely are one drag
const ARROW = `<svg viewBox="0 0 20 20" aria-hidden="true"><path d="M7 4 3 8l4 4M3 8h9a4 4 0 0 1 0 8H9"/></svg>`
const TEXT_FIELD = "textarea, input:not([type=range], [type=checkbox], [type=radio], [type=file])"

// Whether the browser's own undo or redo applies: to text that is being typed, or that was refused.
function holdsOwnText(field, redoing) {
  const differs = field.value !== field.defaultValue // which is what the server last showed
  return field.typed ? differs || redoing : differs && !field.isAwaited?.()
}

export function render({model, view}) {
  const box = document.createElement("div")
  box.className = "icons"
  box.innerHTML = `<button aria-label="Undo the last change" title="Undo (Ctrl+Z)">${ARROW}</button>
    <button aria-label="Redo" title="Redo (Ctrl+Shift+Z)" class="mirrored">${ARROW}</button>`
  const [undo, redo] = box.children
  undo.onclick = () => model.send_msg("undo")
  redo.onclick = () => model.send_msg("redo")
  // Not `disabled`, which would drop the focus at the last step.
  const show = () => {
    undo.ariaDisabled = !model.can_undo
    redo.ariaDisabled = !model.can_redo
  }
  model.on(["can_undo", "can_redo"], show)
  show()

  let run = null, connected = true
  view.model.document.on_event("connection_lost", () => { connected = false })
  const begin = (event) => {
    const [target] = event.composedPath(), last = run
    run = event.key?.startsWith("Arrow") ? {target, at: event.timeStamp} : null
    if (event.repeat || (run && last?.target === target && run.at - last.at < RUN_MS)) return
    if (target.matches?.("button") && target.textContent.startsWith("Pause")) return // it belongs to the sweep
    if (connected) model.send_msg("gesture")
  }
  // On the document, and so after the λ slider has sent the move that it kept back.
  for (const type of ["pointerdown", "click", "drop"]) document.addEventListener(type, begin, true)
  // A menu or a file is chosen in a window of the browser's own, which sends none of those.
  document.addEventListener("input", (event) => event.composedPath()[0].matches("select, [type=file]") && begin(event), true)
  document.addEventListener("keydown", (event) => {
    const path = event.composedPath(), key = event.key?.toLowerCase(), typing = path[0].matches?.(TEXT_FIELD)
    const redoing = (key === "z" && event.shiftKey) || (key === "y" && event.ctrlKey)
    const asked = (event.ctrlKey || event.metaKey) && !event.altKey && (redoing || key === "z")
    if (!asked || (typing && holdsOwnText(path[0], redoing)) || path.some((node) => node.matches?.(":modal"))) {
      if (!typing || event.key?.length > 1) begin(event)
      return
    }
    event.preventDefault()
    run = null
    if (typing) Object.assign(path[0], {value: path[0].defaultValue, typed: false})
    model.send_msg(redoing ? "redo" : "undo")
  }, true)
  return box
}
