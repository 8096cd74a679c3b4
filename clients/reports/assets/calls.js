// The driver's calls, as flags above the lanes.

const CALL_ROWS = 3, CALL_ROW = 17;

// Calls may be nanoseconds apart in a view of a second, so each name takes the first row in which it fits.
function drawCalls(painter, calls, top, bottom) {
  const { pen } = painter, freeFrom = Array(CALL_ROWS).fill(-Infinity);
  pen.textAlign = "left";
  for (const { text, began_ns, ended_ns } of calls) {
    if (ended_ns < painter.from || began_ns > painter.to) continue;
    const left = Math.floor(painter.near(began_ns)), width = pen.measureText(text).width + 8;
    const x = Math.max(0, Math.min(left, painter.width - width)), row = freeFrom.findIndex((free) => free <= x);
    const y = top + 2 + CALL_ROW * (row < 0 ? CALL_ROWS : row);
    painter.use("step", 0.08).fillRect(left, y, painter.near(ended_ns) - left, bottom - y);
    painter.use("step", 0.55).fillRect(left, y, 1, bottom - y);
    if (row < 0) continue;
    freeFrom[row] = x + width + 2;
    painter.use("card").fillRect(x, y, width, CALL_ROW - 2);
    painter.use("step", 0.18).fillRect(x, y, width, CALL_ROW - 2);
    painter.use("ink").fillText(text, x + 4, y + CALL_ROW / 2 - 0.5);
  }
  pen.textAlign = "center";
}
