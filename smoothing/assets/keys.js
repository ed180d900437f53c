// The list of the page's keys, behind a button and the key "?".
const KEYS = {
  "Ctrl+Z": "Undo the last change. In a text field, typing that is not yet entered goes first.",
  "Ctrl+Shift+Z, Ctrl+Y": "Redo.",
  "Tab": "Go to the next control, and show its help.",
  "← →": "Move a slider by one step.",
  "PageUp, PageDown": "In Learn, or while presenting, change the lesson.",
  "Esc": "Put back a plot that fills the window.",
  "?": "Show this list.",
}

function keysButton() {
  const box = document.createElement("div")
  box.innerHTML = `<div class="icons"><button aria-label="Keys" title="Keys (?)">?</button></div>`
  let dialog = null
  const open = () => {
    if (!dialog) {
      dialog = Object.assign(document.createElement("dialog"), {className: "form", ariaLabel: "Keys"})
      const rows = Object.entries(KEYS).map(([key, use]) => `<dt>${key}</dt><dd>${use}</dd>`)
      dialog.innerHTML = `<h2>Keys</h2><dl>${rows.join("")}</dl><p>On a Mac, use ⌘Z and ⇧⌘Z.</p>
        <div class="row end"><button>Close</button></div>`
      dialog.querySelector("button").onclick = () => dialog.close()
      box.append(dialog)
    }
    if (!dialog.open) dialog.showModal()
  }
  box.querySelector("button").onclick = open
  document.addEventListener("keydown", (event) => {
    if (event.key === "?" && !event.composedPath()[0].matches?.("textarea, select, input:not([type=range])")) open()
  })
  return box
}
