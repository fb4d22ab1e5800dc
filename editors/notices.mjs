import fs from "node:fs";
import path from "node:path";

/** Adds the licence of each npm package that esbuild has put into the bundles. */
export function appendNotices(file, bundles) {
  const inputs = bundles.flatMap((bundle) => Object.keys(bundle.metafile.inputs));
  for (const folder of new Set(inputs.map((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0]).filter(Boolean))) {
    const { name, version } = JSON.parse(fs.readFileSync(path.join(folder, "package.json"), "utf8"));
    const licence = fs.readdirSync(folder).find((other) => /^licen[cs]e/i.test(other));
    fs.appendFileSync(file, `\n==== ${name} ${version}\n\n${fs.readFileSync(path.join(folder, licence), "utf8")}`);
  }
}
