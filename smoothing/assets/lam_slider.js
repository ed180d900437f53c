// The browser's half of views/curve/lam_slider.py.
//
// A move within the frames is drawn here, and kept back until a pause, a release or any other input.
// Its frame stays until the server's scene has answered it. Any other move goes to the server at once.
const PAUSE_MS = 250
const LONGEST_PLAY_STEP = 1 / 30 // of the way, so that slow pictures still come in small steps

export function render({model, view}) {
  const {label, input, place} = sliderParts(model), doc = view.model.document

  let frames = null, stage = null // `stage` is there while a frame shows
  let power = model.value, unsent = false, pause, announced
  let phase = null, tickedAt = 0, pings = 0 // Play's place on its way there and back, from 0 to 2

  const lamAt = (power) => Number((10 ** power).toPrecision(LAM_DIGITS))
  // The slider's ends are rounded outwards, to where the fit no longer changes.
  const inFrames = (power) => frames !== null &&
    Math.log10(frames.lams[0]) - model.step <= power && power <= Math.log10(frames.lams.at(-1)) + model.step
  const awaited = () => model.move[0] > model.answered

  const show = () => {
    if (!unsent && model.move[0] <= model.heard && phase === null) power = model.value
    const frame = (unsent || awaited()) && inFrames(power) ? frameAt(frames, lamAt(power)) : null
    if (frame) (stage ??= beginFrames(doc)).show(frame)
    else if (stage) stage = void stage.end()
    const df = frame?.df.toLocaleString("en-US", {minimumFractionDigits: 1, maximumFractionDigits: 1})
    place(power, frame ? `${formatNumber(frame.lam)} (df ${df})` : model.value_label)
    const lam = frame?.lam ?? model.lam, exact = !frame
    if (announced?.lam === lam && announced.exact === exact) return
    if (frame || announced?.exact === false) doc.get_model_by_name("current λ").setv({location: lam}, LOCAL)
    document.dispatchEvent(new CustomEvent("lam-shown", {detail: announced = {lam, exact}}))
  }
  const send = () => {
    clearTimeout(pause)
    if (!unsent) return
    model.move = [model.move[0] + 1, power]
    unsent = false
  }
  const moveTo = (next) => {
    power = next
    unsent = true
    if (!inFrames(power)) send()
    show()
  }

  input.oninput = () => {
    if (phase !== null) model.send_msg("taken")
    phase = null
    moveTo(input.valueAsNumber)
    clearTimeout(pause)
    pause = setTimeout(send, PAUSE_MS)
  }
  input.onpointerup = input.onpointercancel = () => {
    send()
    model.send_msg("released")
  }
  // The server must know the λ that shows before it hears of a download, a link or another setting.
  const beforeOtherInput = (event) => {
    if (event.composedPath().includes(input)) return
    send()
    if (phase === null) return
    pings++ // Play waits to learn whether this input has ended it
    setTimeout(() => model.send_msg("ping"))
  }
  const others = ["pointerdown", "click", "keydown", "drop"]
  for (const type of others) addEventListener(type, beforeOtherInput, true)
  model.on("remove", () => others.forEach((type) => removeEventListener(type, beforeOtherInput, true)))
  model.on("msg:custom", () => pings--)

  let ticking = false
  const tick = () => {
    if (!(ticking = phase !== null)) return
    requestAnimationFrame(tick)
    if (pings > 0 || (awaited() && !inFrames(power))) return
    const before = tickedAt
    tickedAt = performance.now()
    phase = (phase + Math.min((tickedAt - before) / 1000 / SWEEP_SECONDS, LONGEST_PLAY_STEP)) % 2
    moveTo(model.start + (1 - Math.abs(1 - phase)) * (model.end - model.start))
  }
  const play = () => {
    if (model.playing) {
      phase = (power - model.start) / (model.end - model.start)
      tickedAt = performance.now()
      unsent = true // the rule becomes Manual
      send()
      if (!ticking) tick()
    } else if (phase !== null) {
      phase = null
      unsent = false // whatever ended it has set λ
      show()
    }
  }

  const load = async () => {
    const encoded = model.frames
    if (!encoded) { // a fuller batch is of the same scene, so the first one serves until it is decoded
      frames = null
      if (phase === null) send()
      if (stage) show()
    }
    const decoded = encoded ? await decodeFrames(JSON.parse(encoded)) : null
    if (encoded !== model.frames) return
    frames = decoded
    input.dataset.frames = frames?.lams.length ?? 0
    input.dataset.whole = inFrames(model.start) && inFrames(model.end)
    show()
  }
  afterEachMessage(model, [...SLIDER_PARAMETERS, "lam", "answered"], show)
  model.on("frames", load)
  model.on("playing", play)
  show()
  load()
  return label
}
