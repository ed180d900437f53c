// Gives each card that holds a plot a button, which makes it fill the window. See card.css.
// The server hears nothing of it, and a card costs it no model more.
const CORNERS = {false: "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4", true: "M6 2v4H2M14 6h-4V2M10 14v-4h4M2 10h4v4"}
const SETTLE_MS = 200

function offerEnlarging(doc) {
  let large = null // the card that fills the window
  const buttonOf = (card) => card.shadowRoot.querySelector(".enlarge")
  const describe = (card) => {
    const button = buttonOf(card), filling = card === large
    button.ariaLabel = button.title = filling ? "Put the plot back (Esc)" : "Fill the window"
    button.innerHTML = `<svg viewBox="0 0 16 16" aria-hidden="true"><path d="${CORNERS[filling]}"/></svg>`
  }
  const hidden = new ResizeObserver(() => large?.offsetWidth || putBack()) // as by another section or lesson
  const putBack = () => {
    const card = large
    if (!card) return
    large = null
    hidden.disconnect()
    for (const name of ["popover", "tabindex"]) card.removeAttribute(name)
    if (!buttonOf(card)) return
    describe(card)
    buttonOf(card).focus()
  }
  const enlarge = (card) => {
    large = Object.assign(card, {popover: "manual", tabIndex: 0})
    card.showPopover() // the top layer is above the header, whatever holds the card
    hidden.observe(card)
    describe(card)
  }

  const addButtons = () => {
    for (const view of Bokeh.index.all_views()) {
      if (!view.canvas_view) continue
      let card = view.el
      while (card && !card.classList.contains("lab-card")) card = card.getRootNode().host
      if (!card || buttonOf(card)) continue
      const button = Object.assign(document.createElement("button"), {className: "enlarge"})
      button.onclick = () => (large ? putBack() : enlarge(card))
      card.shadowRoot.append(button)
      describe(card)
    }
  }
  let timer
  const addSoon = () => {
    clearTimeout(timer)
    timer = setTimeout(addButtons, SETTLE_MS)
  }
  doc.idle.connect(addSoon)
  doc.on_change(({attr}) => attr === "children" && addSoon())
  addSoon()
  // Bokeh does not say when it has built a card that came later, so look again as the visitor arrives.
  document.addEventListener("pointerover", (event) => {
    const card = event.composedPath().find((node) => node.classList?.contains("lab-card"))
    if (card && !buttonOf(card)) addButtons()
  })
  document.addEventListener("keydown", (event) => {
    if (event.key === "Tab") addButtons()
    if (event.key === "Escape" && !event.composedPath().some((node) => node.matches?.("dialog"))) putBack()
  }, true)
  // Tab stays among what can be seen.
  document.addEventListener("keyup", (event) => {
    const seen = (node) => node === large || node.matches?.("dialog")
    if (large && event.key === "Tab" && !event.composedPath().some(seen)) (event.shiftKey ? buttonOf(large) : large).focus()
  })
}
