import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import * as vscode from "vscode";
import type { Banner, Page, Request } from "../../../views/src/protocol";

export interface PanelOwner {
  handle(request: Request): void;
  /** The panel is back after a reload, and has nothing to show yet. */
  restore(): void;
}

/**
 * The script and the style stand in the page, since VS Code loses linked ones when it restores several views at once.
 * The user's text never enters this HTML. The script adds it as text nodes.
 */
function blankPage(folder: vscode.Uri): string {
  const read = (name: string): string => readFileSync(vscode.Uri.joinPath(folder, name).fsPath, "utf8");
  const nonce = randomUUID();
  return `<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'">
    <style nonce="${nonce}">${read("view.css")}</style></head><body><script nonce="${nonce}">${read("view.js")}</script></body></html>`;
}

/** A view beside the editor that shows one page at a time. */
export class Panel {
  private panel: vscode.WebviewPanel | undefined;
  private page: Page | undefined;
  private banner: Banner = { kind: "banner", text: "" };

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly type: string,
    private readonly title: string,
    private readonly owner: PanelOwner,
  ) {
    const deserializeWebviewPanel = (panel: vscode.WebviewPanel): Promise<void> => {
      if (this.panel) {
        panel.dispose();
      } else {
        this.adopt(panel);
        owner.restore();
      }
      return Promise.resolve();
    };
    context.subscriptions.push(vscode.window.registerWebviewPanelSerializer(type, { deserializeWebviewPanel }));
  }

  get isOpen(): boolean {
    return this.panel !== undefined;
  }

  get isVisible(): boolean {
    return this.panel?.visible ?? false;
  }

  get column(): vscode.ViewColumn | undefined {
    return this.panel?.viewColumn;
  }

  open(page: Page, viewColumn?: vscode.ViewColumn): void {
    const placement = { viewColumn: viewColumn ?? vscode.ViewColumn.Two, preserveFocus: true };
    if (!this.panel) this.adopt(vscode.window.createWebviewPanel(this.type, this.title, placement, { retainContextWhenHidden: true }));
    else this.panel.reveal(viewColumn, true);
    this.update(page);
    this.warn("");
    void this.tickWalkthrough();
  }

  /**
   * A lens or a code action is no command that the walkthrough sees. It never ticks a step whose key is already set when it
   * is first opened, so the key is set only for long enough to be noticed.
   */
  private async tickWalkthrough(): Promise<void> {
    const set = (value: boolean) => vscode.commands.executeCommand("setContext", `${this.type}.wasShown`, value);
    await set(true);
    await sleep(500);
    await set(false);
  }

  focus(): void {
    this.panel?.reveal(undefined, false);
  }

  /**
   * Makes an empty group below its own. VS Code splits the active group, and notices only after a while that a view has the focus.
   * So this waits until its group is active, and names the new one by its number.
   */
  async splitBelow(): Promise<vscode.ViewColumn | undefined> {
    this.focus();
    for (let waits = 0; waits < 100 && this.panel?.active === false; waits++) await sleep(10);
    await vscode.commands.executeCommand("workbench.action.newGroupBelow");
    return this.column && this.column + 1;
  }

  update(page: Page): void {
    this.page = page;
    void this.panel?.webview.postMessage(page);
  }

  warn(text: string): void {
    this.banner = { kind: "banner", text };
    void this.panel?.webview.postMessage(this.banner);
  }

  /** Puts the name of a knowledge base on the tab. */
  name(label: string): void {
    if (this.panel) this.panel.title = `${this.title}: ${label.replace(/^untitled:/, "")}`;
  }

  private adopt(panel: vscode.WebviewPanel): void {
    const [{ extensionUri }, { webview }] = [this.context, panel];
    this.panel = panel;
    panel.iconPath = vscode.Uri.joinPath(extensionUri, "media", "language.svg");
    webview.options = { enableScripts: true, localResourceRoots: [] };
    webview.html = blankPage(vscode.Uri.joinPath(extensionUri, "out"));
    webview.onDidReceiveMessage((request: Request) => {
      if (request.kind !== "ready") this.owner.handle(request);
      else for (const message of [this.page, this.banner]) if (message) void webview.postMessage(message);
    });
    panel.onDidDispose(() => (this.panel = undefined));
  }
}
