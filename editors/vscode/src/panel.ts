import * as vscode from "vscode";
import type { Page, Request } from "./protocol";

/** A view beside the editor that shows one page at a time. */
export class Panel {
  private panel: vscode.WebviewPanel | undefined;
  private page: Page | undefined;

  constructor(
    private readonly extension: vscode.Uri,
    private readonly title: string,
    private readonly handle: (request: Request) => void,
  ) {}

  get isOpen(): boolean {
    return this.panel !== undefined;
  }

  open(page: Page): void {
    this.panel ??= this.create();
    this.panel.reveal(undefined, true);
    this.update(page);
  }

  update(page: Page): void {
    if (page.kind !== "banner") this.page = page;
    void this.panel?.webview.postMessage(page);
  }

  private create(): vscode.WebviewPanel {
    const out = vscode.Uri.joinPath(this.extension, "out");
    const placement = { viewColumn: vscode.ViewColumn.Two, preserveFocus: true };
    const options = { enableScripts: true, localResourceRoots: [out], retainContextWhenHidden: true };
    const panel = vscode.window.createWebviewPanel("dlpi.view", this.title, placement, options);
    panel.iconPath = vscode.Uri.joinPath(this.extension, "media", "language.svg");
    const webview = panel.webview;
    const address = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(out, name)).toString();
    // The user's text never enters this HTML. The script adds it as text nodes.
    webview.html = `<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">
      <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource}; script-src ${webview.cspSource}">
      <link rel="stylesheet" href="${address("view.css")}"></head><body><script src="${address("view.js")}"></script></body></html>`;
    webview.onDidReceiveMessage((request: Request) => {
      if (request.kind !== "ready") this.handle(request);
      else if (this.page) this.update(this.page);
    });
    panel.onDidDispose(() => (this.panel = undefined));
    return panel;
  }
}
