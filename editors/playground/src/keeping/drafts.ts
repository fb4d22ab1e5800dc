// What the user has edited, in the browser's storage. Each has a key of its own, so that a link or another tab replaces none.
import { type Project, projectOf } from "../project";

const PREFIX = "dlpi draft ";
/** In the storage of this tab. */
const CURRENT = "dlpi current";

export interface Draft {
  key: string;
  savedAt: number;
  project: Project;
}

function read(key: string): Draft[] {
  try {
    const { savedAt, project } = JSON.parse(localStorage.getItem(key) ?? "") as Draft;
    return [{ key, savedAt: Number(savedAt), project: projectOf(project) }];
  } catch {
    return [];
  }
}

/** A browser may refuse all storage. */
function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** The latest comes first. */
export function drafts(): Draft[] {
  const keys = attempt(() => Object.keys(localStorage)) ?? [];
  return keys.filter((key) => key.startsWith(PREFIX)).flatMap(read).sort((left, right) => right.savedAt - left.savedAt);
}

/** That of this tab before a reload, or else the latest. */
export function lastDraft(): Draft | undefined {
  const [all, key] = [drafts(), attempt(() => sessionStorage.getItem(CURRENT))];
  return all.find((draft) => draft.key === key) ?? all[0];
}

export function newKey(): string {
  return `${PREFIX}${Date.now()} ${Math.random()}`;
}

export function turnTo(key: string): void {
  attempt(() => sessionStorage.setItem(CURRENT, key));
}

/** Returns whether it could. */
export function keep(key: string, project: Project): boolean {
  turnTo(key);
  return attempt(() => (localStorage.setItem(key, JSON.stringify({ savedAt: Date.now(), project })), true)) ?? false;
}

export function forget(key: string): void {
  attempt(() => localStorage.removeItem(key));
}
