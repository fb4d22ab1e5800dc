import * as vscode from "vscode";
import type { Place } from "../../views/src/protocol";
import { messageOf } from "./server";

/** The user's text for a label or a message, in which `$(name)` must not become an icon, nor brackets a link. */
export function asText(text: string): string {
  return text.replaceAll("$(", "\\$(").replaceAll("](", "]\u200b(");
}

/** Runs a command of the user's, and shows its failure. */
export async function reporting(action: () => Thenable<unknown>): Promise<void> {
  try {
    await action();
  } catch (error) {
    void vscode.window.showErrorMessage(`dlpi: ${asText(messageOf(error))}`);
  }
}

export async function reveal({ uri, range }: Place): Promise<void> {
  const start = new vscode.Position(range.start.line, range.start.character);
  await vscode.window.showTextDocument(vscode.Uri.parse(uri), { viewColumn: vscode.ViewColumn.One, selection: new vscode.Range(start, start) });
}

export function isAutomatic(uri: string): boolean {
  return vscode.workspace.getConfiguration("dlpi", vscode.Uri.parse(uri)).get("evaluation.trigger") !== "off";
}

/** An address, or the id of a knowledge base, after files or folders have been renamed. */
export function afterRenames(id: string, { files }: vscode.FileRenameEvent): string {
  const move = (address: string): string => {
    const uri = vscode.Uri.parse(address);
    const rename = files.find(({ oldUri }) => oldUri.scheme === uri.scheme && `${uri.path}/`.startsWith(`${oldUri.path}/`));
    return rename ? uri.with({ path: rename.newUri.path + uri.path.slice(rename.oldUri.path.length) }).toString() : address;
  };
  // The name of a base follows its manifest, and may hold anything.
  const [addresses = "", ...name] = id.split("#");
  return [addresses.split(" ").map(move).join(" "), ...name].join("#");
}
