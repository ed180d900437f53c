// The browser's half of views/shell/connection.py.
export function render({view}) {
  const dialog = document.createElement("dialog")
  dialog.role = "alertdialog"
  dialog.className = "form"
  dialog.setAttribute("aria-labelledby", "title")
  dialog.setAttribute("aria-describedby", "advice")

  // A reload with no server would swap the last plots for the browser's error page.
  const reconnect = async () => {
    const answer = dialog.querySelector("[role=status]")
    answer.textContent = "Trying…"
    const {src} = [...document.scripts].find(script => /\/bokeh(\.min)?\.js/.test(script.src))
    const options = {method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(5000)}
    if (await fetch(src, options).then(reply => reply.ok, () => false)) location.reload()
    else answer.textContent = "The server does not answer yet."
  }

  const page = view.model.document
  page.config.setv({reconnect_session: false}, {sync: false}) // Bokeh would join a session that has lost its state
  page.on_event("connection_lost", () => {
    dialog.innerHTML = `<h2 id="title">The connection to the server is lost</h2>
      <p id="advice">The plots no longer follow the controls. If <code>smoothing serve</code> has stopped, start it
        again. Reconnecting keeps your settings, and any file that this browser has kept.</p>
      <div class="row"><button class="main">Reconnect</button><p role="status"></p></div>`
    dialog.querySelector("button").onclick = reconnect
    dialog.oncancel = (event) => event.preventDefault()
    dialog.onclose = () => dialog.showModal() // a second Escape cannot be refused
    dialog.showModal()
  })
  return dialog
}
