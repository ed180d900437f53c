// The browser's half of StatusBox. The button is never replaced, so a click or the focus outlasts a report.
export function render({model}) {
  const box = document.createElement("div")
  box.className = "live status"
  box.innerHTML = `<div role="status"></div><span class="aside"></span><button></button>`
  const [message, aside, button] = box.children
  message.setAttribute("aria-label", model.label)
  const show = () => { message.innerHTML = model.html }
  const offer = () => {
    aside.textContent = model.aside
    aside.hidden = !model.aside
    button.textContent = model.action
    button.hidden = !model.action
  }
  button.onclick = () => model.send_msg(button.textContent)
  model.on("html", show)
  model.on(["aside", "action"], offer)
  show()
  offer()
  return box
}
