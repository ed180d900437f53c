// The browser's half of views/widgets/formula.py.
let loading

// MathJax lies beside Bokeh's own script, on our server.
function mathjax() {
  return loading ??= new Promise((resolve, reject) => {
    const bokeh = /\/bokeh(?=(\.min)?\.js)/
    const src = [...document.scripts].find(script => bokeh.test(script.src)).src.replace(bokeh, "/bokeh-mathjax")
    const onload = () => resolve(Bokeh.require("models/text/mathjax/index"))
    const onerror = () => { loading = null; reject(new Error("MathJax did not load")) }
    document.head.append(Object.assign(document.createElement("script"), {src, onload, onerror}))
  })
}

export function render({model}) {
  const box = document.createElement("div")
  box.setAttribute("role", "math")
  const show = async () => {
    box.ariaLabel = model.tex
    try {
      box.replaceChildren((await mathjax()).tex2svg(model.tex, {display: true}).querySelector("svg"))
    } catch (error) {
      box.textContent = `${model.tex} (${error.message})`
    }
  }
  model.on("tex", show)
  show()
  return box
}
