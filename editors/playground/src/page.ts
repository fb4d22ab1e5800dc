// The parts of index.html.
import { button, inWords } from "../../views/src/dom";

function part<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found as Kind;
}

export const page = {
  gallery: part<HTMLSelectElement>("gallery"),
  discard: part("discard"),
  fold: part("fold"),
  share: part("share"),
  download: part("download"),
  theme: part("theme"),
  message: part("message"),
  rules: part("rules"),
  files: part("files"),
  add: part("add"),
  open: part("open"),
  chooser: part<HTMLInputElement>("chooser"),
  rename: part("rename"),
  remove: part("remove"),
  format: part("format"),
  editor: part("editor"),
  problems: part("problems"),
  tabs: part("tabs"),
  stop: part("stop"),
  banner: part("banner"),
  panes: part("panes"),
  sharing: part<HTMLDialogElement>("sharing"),
  link: part<HTMLInputElement>("link"),
  forReviewer: part<HTMLInputElement>("for-reviewer"),
  copy: part("copy"),
  linkNote: part("link-note"),
  naming: part<HTMLDialogElement>("naming"),
  name: part<HTMLInputElement>("name"),
};

/** It stands at the top until the user puts it away. An empty one does that too. */
export function tell(message: string): void {
  page.message.replaceChildren(...(message ? [...inWords(message), " ", button("Dismiss", () => tell(""))] : []));
}
