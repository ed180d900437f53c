// The browser's half of views/widgets/numbered_input.py. It runs before the first Material widget is drawn.
//
// Panel's `useState` copies React's state to the model some time after each render, whoever changed it.
// On a busy page that sends the server's own values back as if the visitor had chosen them.
(() => {
  // This is pasted into Panel's hook, and uses its variables.
  const ending = `
    const numbered = resolvedProp === "value" && "move" in targetModel.attributes
    const [[count, moved]] = numbered ? react_proxy.useState("move") : [[0, null]]
    const [heard] = numbered ? react_proxy.useState("heard") : [0]
    const shown = React.useRef()
    shown.current = count > heard ? moved : value
    const set = React.useCallback((next) => {
      if (target.model.events.includes(resolvedProp)) return setValue(next)
      if (typeof next === "function") next = next(shown.current)
      if (Object.is(next, shown.current)) return // a number field sets its own value as it mounts
      shown.current = next
      if (numbered) return targetModel.setv({move: [targetModel.move[0] + 1, next]})
      setValue(next)
      targetModel.setv({[resolvedProp]: next})
    }, [])
    return [shown.current, set]`
  const copyBack = /let initialized = React\.useRef\(false\)[^]*?return \[value, setValue\]/
  const component = Bokeh.Models.get("panel.models.esm.ReactComponent").prototype
  const original = component._render_code
  component._render_code = function () {
    const code = original.call(this)
    if (!copyBack.test(code)) console.error("Panel's useState has changed: see numbered_input.js.")
    return code.replace(copyBack, ending)
  }
})()
