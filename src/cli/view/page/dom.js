// Finding and making elements. Text is always inserted as text, and never parsed as markup.

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
export function find(id, kind) {
  const found = document.getElementById(id);
  if (found instanceof kind) return found;
  throw new Error(`the page has no #${id}`);
}

/**
 * @param {string} id
 * @param {string} text
 */
export function write(id, text) {
  const element = find(id, HTMLElement);
  // Unchanged text is not set again, or a screen reader would repeat it.
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Makes an SVG element.
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {string} [text]
 */
export function svgElement(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return element;
}

/**
 * The canvas's 2D context. It has no alpha channel, since a browser without a GPU shows an opaque canvas far sooner.
 * @param {HTMLCanvasElement} canvas
 */
export function contextOf(canvas) {
  const context = canvas.getContext("2d", { alpha: false });
  if (!context) throw new Error("the browser gives no canvas to draw on");
  return context;
}

/**
 * Sizes a canvas to the device's pixels and fills it with its background. Returns a context that counts in CSS pixels.
 * @param {HTMLCanvasElement} canvas
 */
export function clearCanvas(canvas) {
  const { width, height } = canvas.getBoundingClientRect();
  const [columns, rows] = [width, height].map((side) => Math.max(1, Math.round(side * devicePixelRatio)));
  if (canvas.width !== columns || canvas.height !== rows) [canvas.width, canvas.height] = [columns, rows];
  const context = contextOf(canvas);
  context.reset();
  context.fillStyle = getComputedStyle(canvas).backgroundColor;
  context.fillRect(0, 0, columns, rows);
  context.scale(columns / width, rows / height);
  context.font = "12px system-ui, sans-serif";
  [context.textAlign, context.textBaseline] = ["center", "middle"];
  return context;
}
