import type { Results, Solved } from "../protocol";
import { element, notice, send } from "./dom";

/** More than this would make the view slow; the filter narrows them, and copying gives all. */
const MOST_LITERALS = 1_000;
const MOST_SETS = 200;

let filter = "";

function predicateOf(literal: string): string {
  return /^-?("[^"]*"|[^(]*)/.exec(literal)?.[1] ?? literal;
}

function filtered(sets: string[][]): string[][] {
  const wanted = filter.split(/[\s,]+/).filter(Boolean);
  return sets.map((set) => set.filter((literal) => wanted.length === 0 || wanted.some((name) => predicateOf(literal).startsWith(name))));
}

function copyButton(label: string, sets: () => string[][]): HTMLElement {
  const onclick = (): void => send({ kind: "copy", text: sets().map((set) => `{${set.join(", ")}}\n`).join("") });
  return element("button", { className: "action", onclick }, label);
}

function section(object: string | null, title: string, literals: string[], whole: string[]): HTMLElement {
  const rows = new Map<string, HTMLElement>();
  for (const literal of literals.slice(0, MOST_LITERALS)) {
    const row = rows.get(predicateOf(literal)) ?? element("div", { className: "row" });
    const className = literal.startsWith("-") ? "literal negative" : "literal";
    row.append(element("button", { className, title: "Explain", onclick: () => send({ kind: "explain", object, literal }) }, literal));
    rows.set(predicateOf(literal), row);
  }
  const hidden = literals.length - MOST_LITERALS;
  const remark = hidden > 0 ? [notice(`and ${hidden} more`)] : literals.length === 0 ? [notice("nothing")] : [];
  return element("section", {}, element("h2", {}, title, copyButton("Copy", () => [whole])), ...rows.values(), ...remark);
}

function sections({ name, answerSets, complete, optimal }: Solved): Node[] {
  const sets = filtered(answerSets);
  const [first, ...others] = sets;
  if (!first) return [element("button", { className: "action", onclick: () => send({ kind: "explain", object: name, literal: null }) }, "Explain why")];
  if (others.length === 0) return [section(name, optimal === false ? "Best so far, not proven optimal" : "Answer set", first, first)];
  const members = others.map((set) => new Set(set));
  const common = first.filter((literal) => members.every((set) => set.has(literal)));
  const shared = new Set(common);
  const varying = sets.slice(0, MOST_SETS).map((set, index) => {
    return section(name, `Answer set ${index + 1} adds`, set.filter((literal) => !shared.has(literal)), set);
  });
  const rest = sets.length > MOST_SETS ? [notice(`and ${sets.length - MOST_SETS} more answer sets`)] : [];
  return [section(name, complete ? "In every answer set" : "In every answer set found", common, common), ...varying, ...rest];
}

export function answerSets(object: string | null, { objects, selected }: Results): Node[] {
  const options = objects.map(({ name }) => element("option", { value: name ?? "", selected: name === object }, name ?? "the program"));
  const chooser = element("select", { ariaLabel: "Object", onchange: () => send({ kind: "solve", object: chooser.value || null }) }, ...options);
  if (!selected) {
    const again = element("button", { className: "action", onclick: () => send({ kind: "solve", object: chooser.value || null }) }, "Solve");
    return [element("header", {}, chooser, again), notice("There is no result for the text as it is now. Save it, or press Solve.")];
  }
  const list = element("main", {}, ...sections(selected));
  const input = element("input", { type: "search", placeholder: "Filter by predicate", ariaLabel: "Filter by predicate", value: filter });
  input.oninput = () => {
    filter = input.value;
    list.replaceChildren(...sections(selected));
  };
  const summary = notice(objects.find(({ name }) => name === object)?.summary ?? "");
  return [element("header", {}, chooser, input, copyButton("Copy all", () => filtered(selected.answerSets))), summary, list];
}
