// Builds the README and docs/ with mdBook, and gives each example a link that opens it in the playground.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { deflateSync } from "node:zlib";
import { root } from "./paths.mjs";

const BOOK = `[book]
title = "dlpi"
src = "."

[output.html]
smart-punctuation = false
no-section-label = true
default-theme = "light"
preferred-dark-theme = "navy"

[output.html.print]
enable = false
`;

/** As src/keeping/link.ts reads it. */
export function fragmentOf(project) {
  return `#project=${deflateSync(JSON.stringify(project)).toString("base64url")}`;
}

/**
 * A block of rules opens with the files that it names. They come from the other blocks of its page, as tests/e2e/manual.rs has
 * them: a first line `% name.dlpi` names a file of rules, and a table has its name after the language.
 */
function withLinks(page) {
  const files = new Map([...page.matchAll(/^```(?:csv|json|toml) (\S+)\n(.*?)^```/gms)].map(([, name, text]) => [name, text]).reverse());
  return page.replace(/^```dlpi\n(.*?)^```\n/gms, (block, rules) => {
    const [, name = "example.dlpi", isContinued] = /^% (\S+\.(?:dlpi|dlv|lp))(, continued)?\n/.exec(rules) ?? [];
    files.set(name, (isContinued ? files.get(name) : "") + rules);
    const needed = new Set([name]);
    for (const user of needed) for (const other of files.keys()) if (files.get(user).includes(`"${other}"`)) needed.add(other);
    if ([...needed].some((file) => file.endsWith(".lp"))) {
      files.set("dlpi.toml", 'dialect = "asp"\n');
      needed.add("dlpi.toml");
    }
    const project = { files: [...needed].map((file) => [file, files.get(file)]) };
    return `${block}\n[Open this in the playground](../index.html${fragmentOf(project)})\n`;
  });
}

/** The README lists the pages, in tables that each stand under a heading. */
function summaryOf(readme) {
  const entries = [...readme.matchAll(/^### (.*)|^\| (\[.*?\]\(.*?\)) \|/gm)].map(([, part, page]) => (part ? `\n# ${part}\n` : `- ${page}`));
  return ["# Summary\n", "[dlpi](index.md)", ...entries, ""].join("\n");
}

export function buildManual(destination) {
  const book = fs.mkdtempSync(path.join(os.tmpdir(), "dlpi-manual-"));
  const read = (name) => fs.readFileSync(path.join(root, name), "utf8");
  // What lies outside the manual is named, and not linked.
  const relink = (page) =>
    page
      .replace(/\]\((?:docs\/|\.\.\/(?=DEVELOPERS))/g, "](")
      .replace(/\]\((?:\.\.\/)?README\.md/g, "](index.md")
      .replace(/\[([^\]]*)\]\((?:\.\.\/|tests\/|examples\/|LICENSE)[^)]*\)/g, "$1");
  const pages = [["index.md", "README.md"], ["DEVELOPERS.md", "DEVELOPERS.md"], ...fs.readdirSync(path.join(root, "docs")).filter((name) => name.endsWith(".md")).map((name) => [name, `docs/${name}`])];
  try {
    for (const [name, source] of pages) fs.writeFileSync(path.join(book, name), withLinks(relink(read(source))));
    fs.cpSync(path.join(root, "docs/images"), path.join(book, "images"), { recursive: true });
    fs.writeFileSync(path.join(book, "SUMMARY.md"), summaryOf(relink(read("README.md"))));
    fs.writeFileSync(path.join(book, "book.toml"), BOOK);
    const mdbook = execFileSync(path.join(root, "scripts/install-tool"), ["mdbook"], { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();
    execFileSync(mdbook, ["build", book, "--dest-dir", destination], { stdio: "inherit", env: { ...process.env, MDBOOK_LOG: "warn" } });
  } finally {
    fs.rmSync(book, { recursive: true });
  }
}
