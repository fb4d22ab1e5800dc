import * as vscode from "vscode";
import { Panel } from "./panel";
import type { Changes, Line, Page, Target } from "./protocol";
import type { Server } from "./server";
import { reporting, reveal } from "./views";

function page(title: string, lines: Line[]): Page {
  const heading = { depth: 0, parts: [{ text: title, code: false }] };
  return { kind: "explanation", outlined: { name: null, literal: null, exact: [heading, ...lines], plain: null } };
}

/** What a save has changed in the objects, in the status bar and in a view, and the comparison with the last commit. */
export class ChangesView implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("dlpi.changes", vscode.StatusBarAlignment.Left);
  private readonly panel: Panel;
  /** The document that the view compares with the last commit, if it does. */
  private compared: string | undefined;

  constructor(
    extension: vscode.Uri,
    private readonly server: Server,
  ) {
    this.panel = new Panel(extension, "Changes", (request) => void (request.kind === "reveal" && reporting(() => reveal(request.place))));
    this.item.name = "dlpi changes";
    this.item.tooltip = "What the last save changed. Click for all of it.";
    this.item.command = "dlpi.showChanges";
    server.onChanges((headline) => void this.follow(headline));
  }

  private async follow(headline: string | null): Promise<void> {
    // In the user's text, `$(name)` must not become an icon.
    this.item.text = `$(diff) ${headline?.replaceAll("$(", "\\$(") ?? "No object changed"}`;
    this.item.show();
    if (this.panel.isOpen) await reporting(async () => this.panel.update(await this.page()));
  }

  private async page(): Promise<Page> {
    if (this.compared) return page("Since the last commit", (await this.server.execute<Changes>("dlpi.diff", { uri: this.compared })).lines);
    const changes = await this.server.execute<Changes | null>("dlpi.changes", {});
    return page(changes ? "The last save" : "No edit has been saved yet.", changes?.lines ?? []);
  }

  /** Without a target it shows the last save. */
  async show(target?: Target): Promise<void> {
    this.compared = target?.uri;
    this.panel.open(await this.page());
  }

  dispose(): void {
    this.item.dispose();
  }
}
