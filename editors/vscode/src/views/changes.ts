import * as vscode from "vscode";
import { afterRenames, asText, reporting, reveal } from "../interaction";
import type { Changes, DiffStamp, Line, Page, Target } from "../../../views/src/protocol";
import { messageOf, type Server } from "../server";
import { Panel } from "./panel";

const TYPE = "dlpi.changes";
/** Milliseconds between looks at whether there is a new commit. */
const POLL = 2_000;

function page(title: string, lines: Line[]): Page {
  const heading = { depth: 0, parts: [{ text: title, code: false }] };
  return { kind: "explanation", outlined: { name: null, literal: null, exact: [heading, ...lines], plain: null } };
}

/** What a save has changed in the objects, in the status bar and in a view, and the comparison with the last commit. */
export class ChangesView implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem(TYPE, vscode.StatusBarAlignment.Left);
  private readonly panel: Panel;
  private readonly timer = setInterval(() => void this.poll().catch(() => undefined), POLL);
  /** The file whose knowledge bases the view compares with the last commit, if it does. */
  private compared: string | undefined;
  private stamp: DiffStamp | undefined;
  /** It tells the latest request from those that are overtaken. */
  private turn = 0;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly server: Server,
  ) {
    this.panel = new Panel(context, TYPE, "Changes", {
      handle: (request) => void (request.kind === "reveal" && reporting(() => reveal(request.place))),
      restore: () => {
        this.compared = context.workspaceState.get<string>(TYPE);
        void this.refresh();
      },
    });
    this.item.name = "dlpi changes";
    this.item.tooltip = "What the last save changed. Click for all of it.";
    this.item.command = "dlpi.showChanges";
    server.onChanges((headline) => {
      this.item.text = `$(diff) ${asText(headline ?? "No object changed")}`;
      this.item.show();
      void this.refresh();
    });
    server.onStart(() => {
      this.item.hide();
      void this.refresh();
    });
  }

  private async fetch(compared: string | undefined): Promise<[Page, DiffStamp | undefined]> {
    const changes = await this.server.execute<Changes | null>(compared ? "dlpi.diff" : "dlpi.changes", { uri: compared });
    const title = compared ? "Since the last commit" : changes ? "The last save" : "No edit has been saved yet.";
    return [page(title, changes?.lines ?? []), changes?.stamp];
  }

  private async refresh(): Promise<void> {
    if (!this.panel.isOpen) return;
    const turn = ++this.turn;
    const [fetched, stamp] = await this.fetch(this.compared).catch((error: unknown) => [messageOf(error), this.stamp] as const);
    if (turn !== this.turn) return;
    this.stamp = stamp;
    if (typeof fetched !== "string") this.panel.update(fetched);
    this.panel.warn(typeof fetched === "string" ? `Out of date: ${fetched}` : "");
  }

  /** Nothing tells of a commit, so it asks. */
  private async poll(): Promise<void> {
    const { compared, stamp: shown } = this;
    if (!compared || !shown || !this.panel.isVisible) return;
    const now = await this.server.execute<DiffStamp>("dlpi.diff", { uri: compared, onlyStamp: true });
    if (shown !== this.stamp || (now.commit === shown.commit && now.text === shown.text)) return;
    this.stamp = now;
    if (now.commit !== shown.commit || !vscode.workspace.textDocuments.some(({ isDirty, languageId }) => isDirty && languageId === "dlpi")) await this.refresh();
    else this.panel.warn("Out of date: the text has changed. Saving brings this up to date.");
  }

  /** Without a target it shows the last save. If that fails, the view goes on with what it had. */
  async show(target?: Target): Promise<void> {
    const [fetched, stamp] = await this.fetch(target?.uri);
    [this.stamp, this.turn] = [stamp, this.turn + 1];
    this.compare(target?.uri);
    this.panel.open(fetched);
  }

  private compare(uri: string | undefined): void {
    this.compared = uri;
    void this.context.workspaceState.update(TYPE, uri);
  }

  followRenames(event: vscode.FileRenameEvent): void {
    this.compare(this.compared && afterRenames(this.compared, event));
  }

  dispose(): void {
    clearInterval(this.timer);
    this.item.dispose();
  }
}
