// The browser's half of views/widgets/slider.py.
export function render({model}) {
  const {label, input, place} = sliderParts(model)
  const show = () => {
    const [count, moved] = model.move
    place(count > model.heard ? moved : model.value, model.value_label)
  }
  input.oninput = () => {
    model.move = [model.move[0] + 1, input.valueAsNumber]
    show()
  }
  afterEachMessage(model, SLIDER_PARAMETERS, show)
  show()
  return label
}
