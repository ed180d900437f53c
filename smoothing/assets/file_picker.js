// The browser's half of views/widgets/file_picker.py. The server asks for each range of bytes in turn.
export function render({model}) {
  const box = document.createElement("div")
  box.className = "form picker"
  box.innerHTML = `
    <div class="row"><button class="wide"></button><input type="file" hidden></div>
    <progress aria-label="Upload" hidden></progress>`
  const [button, input, progress] = box.querySelectorAll("button, input, progress")
  button.textContent = model.label
  button.title = model.description

  let file = null, number = 0
  const send = (chosen) => {
    if (!chosen) return
    file = chosen
    Object.assign(progress, {max: file.size || 1, value: 0, hidden: false})
    model.send_msg({number: ++number, name: file.name, size: file.size})
  }
  model.on("msg:custom", async ({number: asked, wanted}) => {
    if (asked !== number) return
    if (!wanted) {
      progress.hidden = true
      input.value = ""  // so that the same file can be chosen again
      return
    }
    progress.value = wanted[0]
    try {
      model.send_msg({number: asked, chunk: await file.slice(...wanted).arrayBuffer()})
    } catch {
      model.send_msg({number: asked})
    }
  })

  button.onclick = () => input.click()
  input.onchange = () => send(input.files[0])
  button.ondragover = (event) => { event.preventDefault(); button.classList.add("over") }
  button.ondragleave = () => button.classList.remove("over")
  button.ondrop = (event) => {
    event.preventDefault()
    button.classList.remove("over")
    send(event.dataTransfer.files[0])
  }

  if (model.paste) {
    const paste = document.createElement("button")
    paste.textContent = "Paste…"
    paste.title = "Paste cells from a spreadsheet."
    let dialog = null
    paste.onclick = () => (dialog ??= box.appendChild(paste_dialog(send))).showModal()
    button.after(paste)
  }
  return box
}

function paste_dialog(send) {
  const dialog = document.createElement("dialog")
  dialog.ariaLabel = "Paste cells"
  dialog.innerHTML = `
    <h2>Paste cells</h2>
    <p>Copy the cells in your spreadsheet, with their column names, and paste them here.</p>
    <textarea aria-label="Cells" rows="14" wrap="off" spellcheck="false"></textarea>
    <div class="row end"><button>Cancel</button><button class="main" disabled>Use these cells</button></div>`
  const [cells, cancel, use] = dialog.querySelectorAll("textarea, button")
  cells.oninput = () => { use.disabled = !cells.value.trim() }
  cancel.onclick = () => dialog.close()
  use.onclick = () => {
    send(new File([cells.value], "Pasted cells"))
    dialog.close()
    cells.select()  // kept for mending, and replaced by the next paste
  }
  return dialog
}
