// Tests and `verify`, which VS Code shows in views of its own.
import { button, element, inWords, keyed, notice, send } from "../../../views/src/dom";
import type { Place, Tests, Verified } from "../../../views/src/protocol";

const STATUSES = { pass: "passed", fail: "failed", error: "not run" };
const SCOPES: Record<string, string> = { all: "for every input", sampled: "for a sample of the inputs", undecided: "undecided" };

function link(label: string, place: Place): HTMLElement {
  return keyed(JSON.stringify(place), button(label, () => send({ kind: "reveal", place })));
}

function entry(tone: string, verdict: string, ...words: (Node | string)[]): HTMLElement {
  return element("div", { className: `entry ${tone}` }, element("b", { className: "truth" }, verdict), element("span", { className: "words" }, ...words));
}

function lineOf({ range }: Place): string {
  return `line ${range.start.line + 1}`;
}

export function testReport({ tests, notEvaluated }: Tests): Node[] {
  const passed = tests.filter(({ status }) => status === "pass").length;
  const summary = tests.length > 0 ? `${passed} of ${tests.length} passed.` : 'There are no tests. One looks like `#test "name" : object { #always literal. }`.';
  const blocked = notEvaluated.map(({ knowledgeBase, reason }) => element("p", { className: "banner" }, ...inWords(`${knowledgeBase} is not evaluated: ${reason}`)));
  const entries = tests.flatMap(({ name, location, status, scope, failures, warnings }) => [
    entry(status === "pass" ? "good" : "bad", STATUSES[status ?? "error"], link(name, location), scope ? ` (${SCOPES[scope] ?? scope})` : ""),
    ...failures.map(({ location: place, message, details }) => element("div", { className: "detail" }, link(lineOf(place), place), ": ", ...inWords(message), element("pre", { hidden: !details }, details))),
    ...warnings.map((warning) => element("div", { className: "detail" }, "Warning: ", ...inWords(warning))),
  ]);
  return [notice(element("span", {}, ...inWords(summary))), ...blocked, ...entries];
}

export function verifyReport({ summary, objects, findings }: Verified, tryInput: (object: string | null, facts: string[]) => void): Node[] {
  const entries = objects.flatMap(({ name, scope, conflict, reason }) => {
    const title = element("code", {}, name ?? "the program");
    if (reason) return [entry("", "unknown", title, ": ", ...inWords(reason))];
    if (!conflict) return [entry(scope === "all" ? "good" : "", "ok", title, ` has an answer set ${SCOPES[scope] ?? scope}`)];
    const attempt = keyed(`try ${name}`, button("Try this input", () => tryInput(name, conflict.input)));
    const input = element("code", {}, conflict.input.join(", ") || "no input at all");
    return [entry("bad", "clash", title, " fails with ", input), element("div", { className: "detail" }, attempt, element("p", { className: "story" }, ...inWords(conflict.explanation)))];
  });
  const remarks = findings.filter(({ severity }) => severity !== "error");
  return [notice(element("span", {}, ...inWords(summary))), ...entries, ...remarks.map(({ location, message }) => entry("", "note", link(lineOf(location), location), ": ", ...inWords(message)))];
}
