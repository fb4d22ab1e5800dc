import * as vscode from "vscode";

import { asText } from "./interaction";
import type { Target, Verified } from "../../views/src/protocol";
import type { Server } from "./server";

/** The findings come as diagnostics. */
export async function verify(server: Server, { uri }: Target): Promise<void> {
  const { summary, findings } = await server.execute<Verified>("dlpi.verify", { uri });
  const message = `dlpi: ${asText(summary)}`;
  void (findings.length > 0 ? vscode.window.showWarningMessage(message) : vscode.window.showInformationMessage(message));
  if (findings.length > 0) await vscode.commands.executeCommand("workbench.panel.markers.view.focus");
}
