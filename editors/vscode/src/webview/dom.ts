import type { Request } from "../protocol";

const host = acquireVsCodeApi();

export function send(request: Request): void {
  host.postMessage(request);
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

/** Not through `onkeydown`, whose handler swallows the key whenever it returns false. */
export function onEnter(target: GlobalEventHandlers, action: () => void): void {
  target.addEventListener("keydown", ({ key, isComposing }) => {
    if (key === "Enter" && !isComposing) action();
  });
}

export function notice(...content: (Node | string)[]): HTMLElement {
  return element("p", { className: "notice" }, ...content);
}

export function button(label: string, onclick: () => void, title = ""): HTMLButtonElement {
  return element("button", { className: "action", title, onclick }, label);
}
