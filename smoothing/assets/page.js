// What the page's frame does by itself: the drawer, the theme and the loading screen.
const LOOK_AGAIN_MS = 20
const root = document.documentElement

// A font that arrives later restyles the page, and Bokeh then paints again.
document.fonts.load("1em Roboto", "a λ⁻").catch(() => {})

document.getElementById("drawer").onclick = ({currentTarget: button}) => {
  button.ariaLabel = document.body.classList.toggle("closed") ? "Open drawer" : "Close drawer"
}

document.getElementById("theme").onclick = () => {
  const address = new URL(location)
  address.searchParams.set("theme", root.dataset.theme = root.dataset.theme === "dark" ? "default" : "dark")
  history.replaceState(history.state, "", address)
  for (const view of Bokeh.index.all_views()) if (view.canvas_view) view.request_repaint()
}

// Input that comes while the page is still loading can be lost. Bokeh tells of no new document.
const loading = setInterval(() => {
  const doc = window.Bokeh?.documents?.[0], reveal = () => document.getElementById("loading")?.remove()
  if (!doc) return
  clearInterval(loading)
  if (doc.is_idle) reveal()
  else doc.idle.connect(reveal)
}, LOOK_AGAIN_MS)
