import type { Request } from "./protocol";

let listener: ((request: Request) => void) | undefined;

/** For the page that holds the views. */
export function listen(handle: (request: Request) => void): void {
  listener = handle;
}

export function send(request: Request): void {
  listener?.(request);
}

/** Strings become text nodes, so the user's text is never read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = Object.assign(document.createElement(tag), properties);
  created.append(...children);
  return created;
}

export function shape(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]): SVGElement {
  const created = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) created.setAttribute(name, String(value));
  created.append(...children);
  return created;
}

/** Other keys, and those with a modifier, stay with the element and the editor. */
export function onKeys(target: GlobalEventHandlers, actions: Record<string, () => void>): void {
  target.addEventListener("keydown", (event) => {
    const action = event.isComposing || event.ctrlKey || event.metaKey || event.altKey ? undefined : actions[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  });
}

/** Redraws a part, and gives the focus back to the element in it that has the same `data-key`. */
export function keepingFocus(part: Element, redraw: () => void): void {
  const key = part.contains(document.activeElement) ? document.activeElement?.getAttribute("data-key") : undefined;
  redraw();
  if (!key || !document.hasFocus()) return;
  const same = [...part.querySelectorAll<HTMLElement>("[data-key]")].find((other) => other.getAttribute("data-key") === key);
  (same ?? (part as HTMLElement)).focus({ preventScroll: true });
}

export function keyed<Part extends Element>(key: string, part: Part): Part {
  part.setAttribute("data-key", key);
  return part;
}

export function notice(...content: (Node | string)[]): HTMLElement {
  return element("p", { className: "notice" }, ...content);
}

export function button(label: string, onclick: () => void, title = ""): HTMLButtonElement {
  return element("button", { type: "button", className: "action", title, onclick }, label);
}

/** A message, in which backticks set code apart. */
export function inWords(message: string): (Node | string)[] {
  return message.split("`").map((part, at) => (at % 2 === 1 ? element("code", {}, part) : part));
}
