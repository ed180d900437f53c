// Follows form.js. Marks a block of the file's cells, by a drag or by keys, and writes it in the field "cells".
function markCells(box) {
  let anchor, cursor, dragging = false  // places are [row, column] in the table, whose headings are at 0
  const sheet = () => box.querySelector(".sheet table")
  const lastRow = () => sheet().rows.length - 1
  const lastColumn = () => sheet().rows[0].cells.length - 1
  const span = (axis, last) => anchor[axis]
    ? [anchor[axis], cursor[axis] || 1].sort((a, b) => a - b)
    : [1, last]  // a heading takes its whole column or row

  const range = () => {
    const {rows, dataset} = sheet()
    const [top, bottom] = span(0, lastRow()), [left, right] = span(1, lastColumn())
    const letters = (column) => rows[0].cells[column].textContent
    const line = (row) => rows[row].cells[0].textContent
    // The last row or column of a preview that is cut short stands for the file's own.
    const below = bottom === lastRow() && dataset.more.includes("rows") ? "" : line(bottom)
    const beyond = right === lastColumn() && dataset.more.includes("columns") ? "" : letters(right)
    return `${letters(left)}${line(top)}:${beyond + below || letters(right)}`
  }
  const wipe = () => {
    for (const cell of box.querySelectorAll(".picked")) cell.classList.remove("picked")
  }
  const moveTo = (place, extend) => {
    cursor = place
    if (!extend || !anchor) anchor = place
    wipe()
    const {rows} = sheet(), [top, bottom] = span(0, lastRow()), [left, right] = span(1, lastColumn())
    for (const row of [...rows].slice(top, bottom + 1))
      for (const cell of [...row.cells].slice(left, right + 1)) cell.classList.add("picked")
    if (cursor[0] && cursor[1]) rows[cursor[0]].cells[cursor[1]].scrollIntoView({block: "nearest", inline: "nearest"})
    box.querySelector(".sheet + output").textContent = range()
  }
  const finish = () => {
    if (!anchor || (anchor[0] && anchor[1] && `${anchor}` === `${cursor}`)) return  // one cell only starts a block
    const field = box.querySelector("[name=cells]")
    field.value = range()
    field.dispatchEvent(new Event("change", {bubbles: true}))
    box.querySelector(".sheet + output").textContent = ""
    wipe()
  }
  const under = ({clientX, clientY}) => {
    const find = (items, edge, at) => Math.max(1, [...items].findLastIndex((item) => item.getBoundingClientRect()[edge] <= at))
    return [find(sheet().rows, "top", clientY), find(sheet().rows[1].cells, "left", clientX)]
  }
  const forgetIfGone = () => {
    if (anchor && [anchor, cursor].some(([row, column]) => row > lastRow() || column > lastColumn())) anchor = cursor = null
  }

  box.addEventListener("pointerdown", (event) => {
    const cell = event.target.closest(".sheet :is(td, th)")
    if (!cell || event.button || event.pointerType === "touch") return  // a finger scrolls
    forgetIfGone()
    dragging = true
    sheet().setPointerCapture(event.pointerId)
    moveTo([cell.parentNode.rowIndex, cell.cellIndex], event.shiftKey)
  })
  box.addEventListener("pointermove", (event) => {
    const place = dragging && under(event)
    if (place && `${place}` !== `${cursor}`) moveTo(place, true)
  })
  box.addEventListener("lostpointercapture", () => {
    if (dragging) finish()
    dragging = false
  })
  box.addEventListener("keydown", (event) => {
    if (!event.target.matches(".sheet")) return
    forgetIfGone()
    const far = event.ctrlKey || event.metaKey ? Infinity : 1
    const step = {
      ArrowUp: [-far, 0], ArrowDown: [far, 0], ArrowLeft: [0, -far], ArrowRight: [0, far],
      PageUp: [-10, 0], PageDown: [10, 0], Home: [0, -Infinity], End: [0, Infinity],
    }[event.key]
    if (!step && event.key !== "Enter") return
    event.preventDefault()
    event.stopPropagation()
    if (!step) return finish()
    if (!cursor) moveTo([1, 1])
    const ends = [lastRow(), lastColumn()]
    moveTo(cursor.map((at, axis) => Math.min(Math.max(at + step[axis], 1), ends[axis])), event.shiftKey)
  })
  box.addEventListener("focusin", ({target}) => {
    if (target.matches(".sheet:focus-visible") && !cursor) moveTo([1, 1])
  })
}

export default {
  render(context) {
    const box = render(context)
    markCells(box)
    return box
  },
}
