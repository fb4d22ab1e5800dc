// The row of files, and all that adds, renames or removes one.
import { element, keepingFocus, keyed } from "../../views/src/dom";
import { download, importOf, textOf } from "./keeping/transfer";
import { page, tell } from "./page";
import { faultOfName, type File, isSource, MOST_BYTES, MOST_FILES } from "./project";
import type { Session } from "./session";

const TOO_MANY = `The playground holds at most ${MOST_FILES} files.`;

export function drawFiles(session: Session): void {
  const tabs = session.project.files.map(([name]) => {
    const properties = { className: "tab", ariaCurrent: String(name === session.editor.shown), onclick: () => session.showFile(name) };
    return keyed(name, element("button", properties, name));
  });
  keepingFocus(page.files, () => page.files.replaceChildren(...tabs));
}

function replaceFiles(session: Session, files: File[], shown: string): void {
  const { project } = session;
  if (!files.some(([name]) => name === project.source)) project.source = files.find(([name]) => isSource(name))?.[0] ?? "";
  session.editor.setFiles(files, shown, false);
  session.setFiles(files);
  session.showFile(shown);
}

/** Nothing if the user thinks better of it. `fault` tells why a name will not do. */
function askForName(initial: string, fault: (name: string) => string | undefined): Promise<string | undefined> {
  const validate = (): void => page.name.setCustomValidity(faultOfName(page.name.value) ?? fault(page.name.value) ?? "");
  Object.assign(page.name, { value: initial, oninput: validate });
  validate();
  page.naming.returnValue = "";
  page.naming.showModal();
  page.name.setSelectionRange(0, initial.lastIndexOf("."));
  return new Promise((resolve) => (page.naming.onclose = () => resolve(page.naming.returnValue === "ok" ? page.name.value : undefined)));
}

async function take(session: Session, given: globalThis.File[]): Promise<void> {
  for (const file of given) {
    const { files, source } = session.project;
    const isKnown = files.some(([name]) => name === file.name);
    const fault = file.size > MOST_BYTES ? `It is larger than ${MOST_BYTES >> 20} MB.` : !isKnown && files.length >= MOST_FILES ? TOO_MANY : faultOfName(file.name);
    if (fault) {
      tell(`${file.name} was not added. ${fault}`);
      continue;
    }
    const added: File = [file.name, await textOf(file)];
    if (isKnown) {
      // As an edit, so that it can be undone.
      session.editor.edit(file.name, [{ range: { start: { line: 0, character: 0 }, end: { line: Infinity, character: 0 } }, text: added[1] }]);
      continue;
    }
    replaceFiles(session, [...session.project.files, added], isSource(file.name) ? file.name : source);
    const line = files.some(([, text]) => text.includes(`"${file.name}"`)) ? undefined : importOf(added);
    if (line) session.editor.append(source, line);
  }
}

export function manageFiles(session: Session): void {
  const others = (): File[] => session.project.files.filter(([name]) => name !== session.editor.shown);
  const taken = (files: File[], wanted: string): string | undefined => (files.some(([name]) => name === wanted) ? "There is a file with this name." : undefined);
  const lastSource = (name: string): string | undefined => (isSource(name) || others().some(([other]) => isSource(other)) ? undefined : "A project needs one file of rules.");

  page.add.onclick = async () => {
    if (session.project.files.length >= MOST_FILES) return tell(TOO_MANY);
    const name = await askForName("new.dlpi", (wanted) => taken(session.project.files, wanted));
    if (!name) return;
    replaceFiles(session, [...session.project.files, [name, name.endsWith(".dlpi") ? "#dialect dlpi.\n" : ""]], name);
    session.editor.reveal({ line: 1, character: 0 });
  };
  page.rename.onclick = async () => {
    const old = session.editor.shown;
    const name = await askForName(old, (wanted) => taken(others(), wanted) ?? lastSource(wanted));
    if (name) replaceFiles(session, session.project.files.map((file) => (file[0] === old ? [name, file[1]] : file)), name);
  };
  page.remove.onclick = () => {
    const fault = lastSource("");
    if (fault) tell(fault);
    else if (confirm(`Delete ${session.editor.shown}?`)) replaceFiles(session, others(), others()[0]?.[0] ?? "");
  };
  page.format.onclick = () => void session.format();
  page.download.onclick = () => download(session.project.files);
  page.open.onclick = () => page.chooser.click();
  page.chooser.onchange = () => void take(session, [...(page.chooser.files ?? [])]).then(() => (page.chooser.value = ""));

  // Before the editor sees it, which would paste the file's text.
  const onFiles = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.type === "drop") void take(session, [...event.dataTransfer.files]);
  };
  for (const type of ["dragover", "drop"] as const) window.addEventListener(type, onFiles, { capture: true });
}
