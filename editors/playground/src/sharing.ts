import { messageOf } from "./engine/engine";
import { fragmentOf } from "./keeping/link";
import { page } from "./page";
import type { Project } from "./project";

/** Mail and chat programs are known to cut what is longer. */
const SAFE_LENGTH = 8_000;

export function offerSharing(current: () => Project): void {
  const write = async (): Promise<void> => {
    const project: Project = page.forReviewer.checked ? { ...current(), pane: "try", isFolded: true } : { ...current(), isFolded: false };
    try {
      page.link.value = new URL(await fragmentOf(project), location.href).href;
      page.linkNote.textContent = page.link.value.length > SAFE_LENGTH ? "This link is long, and some programs may cut it." : "The files are in the link itself. No server keeps them.";
    } catch (error) {
      [page.link.value, page.linkNote.textContent] = ["", `This project fits in no link: ${messageOf(error)}. Download it instead.`];
    }
  };
  page.share.onclick = async () => {
    page.forReviewer.checked = current().isFolded && current().pane === "try";
    await write();
    page.sharing.showModal();
    page.link.select();
  };
  page.forReviewer.onchange = write;
  page.copy.onclick = async () => {
    page.link.select();
    const isCopied = await navigator.clipboard?.writeText(page.link.value).then(() => true, () => false);
    page.linkNote.textContent = isCopied ? "Copied." : "The link is selected. Copy it with the keyboard.";
  };
}
