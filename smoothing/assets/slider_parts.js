// What slider.js and lam_slider.js share: the markup, and how it shows a value.
const SLIDER_PARAMETERS = ["label", "description", "start", "end", "step", "value", "value_label", "disabled", "heard"]

function sliderParts(model) {
  const label = document.createElement("label")
  label.innerHTML = `<span></span>: <strong></strong><i aria-hidden="true">i</i><input type="range">`
  const [title, text, help, input] = label.children
  const place = (value, said) => {
    if (input.ariaLabel !== model.label) title.textContent = input.ariaLabel = model.label
    if (help.title !== model.description) help.title = input.ariaDescription = model.description
    text.textContent = input.ariaValueText = said
    const {start: min, end: max, step, disabled} = model
    Object.assign(input, {min, max, step, value, disabled, ariaValueNow: value})
    input.style.setProperty("--filled", `${100 * (value - min) / (max - min)}%`)
  }
  return {label, input, place}
}

// Calls `show` once the whole of the server's message has been applied.
function afterEachMessage(model, names, show) {
  let due = false
  model.on(names, () => {
    if (!due) queueMicrotask(() => { due = false; show() })
    due = true
  })
}
