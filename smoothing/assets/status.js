// The browser's half of StatusBox. The button is never replaced, so a click or the focus outlasts a report.
export function render({model}) {
  const box = document.createElement("div")
  box.className = "live status"
  box.innerHTML = `<div role="status"></div><span class="background"></span><button></button>`
  const [message, background, button] = box.children
  message.setAttribute("aria-label", model.label)
  const show = () => { message.innerHTML = model.html }
  const offer = () => {
    background.textContent = model.background
    background.hidden = !model.background
    button.textContent = model.action
    button.hidden = !model.action
  }
  button.onclick = () => model.send_msg(button.textContent)
  model.on("html", show)
  model.on(["background", "action"], offer)
  show()
  offer()
  return box
}
