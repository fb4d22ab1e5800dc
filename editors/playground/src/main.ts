// Decides which project is open, and keeps it.
import { element, listen, onKeys } from "../../views/src/dom";
import "../../views/src/views.css";
import { messageOf } from "./engine/engine";
import { drawFiles, manageFiles } from "./files";
import { drafts, forget, keep, lastDraft, newKey, turnTo } from "./keeping/drafts";
import { PREFIX, projectIn } from "./keeping/link";
import { page, tell } from "./page";
import "./page.css";
import { type PaneName, PANES, type Project, projectOf } from "./project";
import { Session } from "./session";
import { offerSharing } from "./sharing";

const EXAMPLE = "#example=";
const TITLES: Record<PaneName, string> = { results: "Results", try: "Try", hierarchy: "Hierarchy", tests: "Tests", verify: "Verify" };

/** An example or a link is no draft until it is changed. */
let draft: string | undefined;
/** Whether the browser has refused to keep the last change. */
let isUnkept = false;

const module = fetch(new URL("dlpi.wasm", import.meta.url)).then(async (response) => WebAssembly.compile(await response.arrayBuffer()));
const session = new Session(module, projectOf(GALLERY[0]?.project), (isEdit) => {
  if (isEdit && !draft) {
    draft = newKey();
    history.replaceState(null, "", location.pathname + location.search);
  }
  const [wasUnkept, isNew] = [isUnkept, draft !== undefined && page.gallery.value !== draft];
  isUnkept = draft !== undefined && !keep(draft, session.project);
  if (isUnkept && !wasUnkept) tell("The browser cannot keep this work, so a reload would lose it. Download it, or discard older work.");
  if (isNew) drawGallery();
  draw();
});

const tabs = PANES.map((name) => element("button", { id: `tab-${name}`, className: "tab", role: "tab", onclick: () => session.showPane(name) }, TITLES[name]));

function draw(): void {
  const { pane, isFolded } = session.project;
  PANES.forEach((name, at) => Object.assign(tabs[at] ?? {}, { ariaSelected: String(name === pane), tabIndex: name === pane ? 0 : -1 }));
  page.panes.setAttribute("aria-labelledby", `tab-${pane}`);
  page.rules.hidden = isFolded;
  Object.assign(page.fold, { textContent: isFolded ? "Show the rules" : "Hide the rules", ariaExpanded: String(!isFolded) });
  page.discard.hidden = draft === undefined;
  drawFiles(session);
}

function drawGallery(): void {
  const group = (label: string, options: [string, string][]): HTMLElement[] =>
    options.length > 0 ? [element("optgroup", { label }, ...options.map(([value, title]) => element("option", { value }, title)))] : [];
  const when = (time: number): string => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  page.gallery.replaceChildren(
    ...group("From a link", location.hash.startsWith(PREFIX) ? [[location.hash, session.project.source]] : []),
    ...group("Examples", GALLERY.map(({ id, title }) => [EXAMPLE + id, title])),
    ...group("Your work", drafts().map(({ key, savedAt, project }) => [key, `${project.source}, ${when(savedAt)}`])),
  );
  page.gallery.value = draft ?? (location.hash || `${EXAMPLE}${GALLERY[0]?.id}`);
}

function open(project: Project, key?: string): void {
  draft = key;
  if (key) turnTo(key);
  session.open(project);
  drawGallery();
}

async function linked(fragment: string): Promise<Project | undefined> {
  if (fragment.startsWith(PREFIX)) return projectIn(fragment);
  if (!fragment) return undefined;
  const example = GALLERY.find(({ id }) => EXAMPLE + id === fragment);
  if (!example) throw new Error("it names no example");
  return projectOf(example.project);
}

async function followAddress(): Promise<void> {
  const fragment = location.hash;
  tell("");
  const project = await linked(fragment).catch((error) => {
    tell(`This link cannot be opened: ${messageOf(error)}.`);
    history.replaceState(null, "", location.pathname + location.search);
    return undefined;
  });
  if (project && fragment !== location.hash) return;
  const last = project ? undefined : lastDraft();
  open(project ?? last?.project ?? projectOf(GALLERY[0]?.project), last?.key);
}

function step(by: number): void {
  const at = (PANES.indexOf(session.project.pane) + by + PANES.length) % PANES.length;
  tabs[at]?.click();
  tabs[at]?.focus();
}

page.tabs.append(...tabs);
onKeys(page.tabs, { ArrowLeft: () => step(-1), ArrowRight: () => step(1) });
page.stop.onclick = () => session.stop();
page.fold.onclick = () => {
  session.project.isFolded = !session.project.isFolded;
  session.refresh();
};
page.theme.onclick = () => {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
};
page.gallery.onchange = () => {
  if (isUnkept && !confirm("This work could not be kept. Leave it?")) return drawGallery();
  const chosen = drafts().find(({ key }) => key === page.gallery.value);
  history.pushState(null, "", chosen ? location.pathname + location.search : page.gallery.value);
  if (chosen) open(chosen.project, chosen.key);
  else void followAddress();
};
page.discard.onclick = () => {
  if (!draft || !confirm("Discard this work for good?")) return;
  forget(draft);
  void followAddress();
};
window.onhashchange = followAddress;
// Two tabs that have come to differ each keep their own.
window.onstorage = ({ key }) => {
  const theirs = drafts().find((other) => other.key === key)?.project.files;
  if (key === draft && JSON.stringify(theirs) !== JSON.stringify(session.project.files)) draft = newKey();
};
window.onbeforeunload = (event) => void (isUnkept && event.preventDefault());
listen((request) => session.handle(request));
manageFiles(session);
offerSharing(() => session.project);
void followAddress();
