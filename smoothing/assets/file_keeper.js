// The browser's half of views/shell/file_keeper.py. A file's key is the time at which it was kept, and a random part.
const DAY_MS = 86_400_000

const outcome = (request, event = "onsuccess") => new Promise((resolve, reject) => {
  request[event] = () => resolve(request.result)
  request.onerror = request.onabort = () => reject(request.error)
})

async function withFiles(use) {
  const opening = indexedDB.open("smoothing-lab")
  opening.onupgradeneeded = () => opening.result.createObjectStore("files")
  const database = await outcome(opening)
  try {
    const transaction = database.transaction("files", "readwrite")
    const [result] = await Promise.all([use(transaction.objectStore("files")), outcome(transaction, "oncomplete")])
    return result
  } finally {
    database.close()
  }
}

// A file that one tab has replaced may still be that of the tab's duplicate, so only age removes it.
async function dropOld(files) {
  const keys = await outcome(files.getAllKeys())
  for (const [age, key] of keys.reverse().entries()) {
    if (age >= KEPT_FILES || Date.now() - key[0] > KEPT_DAYS * DAY_MS) files.delete(key)
  }
}

export function render({model}) {
  let {keptFile: key = null, omitted = ""} = history.state ?? {}
  let version = 0, changes = 0, content = null
  const stamp = () => history.replaceState({...history.state, keptFile: key, omitted}, "")
  const tabs = new BroadcastChannel("smoothing-lab")
  const report = (stored) => model.send_msg({version, stored})

  const keep = async (message) => {
    const change = changes, fresh = [Date.now(), Math.random()]
    const stored = await withFiles((files) => {
      files.put(message.content, fresh)
      return dropOld(files)
    }).then(() => true, () => false)
    tabs.postMessage("changed")
    if (change !== changes) return
    version = message.version
    key = stored ? fresh : null
    stamp()
    report(stored)
  }
  model.on("msg:custom", async (message) => {
    if (!message.action) { // the server asks for each range of bytes in turn
      if (message.wanted) model.send_msg({number: 0, chunk: content.slice(...message.wanted)})
      else content = null
      return
    }
    changes++
    key = null
    stamp()
    if (message.action === "keep") keep(message)
    if (message.action === "forget") withFiles((files) => outcome(files.clear())).then(() => tabs.postMessage("changed"))
  })
  // Another tab may have made room for its file, or forgotten them all.
  tabs.onmessage = async () => {
    const asked = key
    if (asked && !(await withFiles((files) => outcome(files.count(asked)))) && asked === key) report(false)
  }
  model.on("omitted", () => {
    omitted = model.omitted
    stamp()
  })
  addEventListener("beforeunload", (event) => {
    if (model.at_risk) event.preventDefault()
  })

  const reopen = async () => {
    const asked = key
    content = await withFiles(async (files) => {
      await dropOld(files)
      return asked && outcome(files.get(asked))
    }).catch(() => null) // a browser that keeps nothing
    if (content) model.send_msg({number: 0, name: "the kept file", size: content.byteLength, omitted})
  }
  const doc = Bokeh.documents[0]
  if (doc.is_idle) reopen()
  else doc.idle.connect(reopen) // changes made while the page is still loading can be lost
}
