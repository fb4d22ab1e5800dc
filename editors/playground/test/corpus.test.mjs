// The module against the native binary, on every case of tests/corpus and on the public cases.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { build } from "esbuild";
import { built, playground, root, site, target } from "../scripts/paths.mjs";

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "dlpi-corpus-"));
after(() => fs.rmSync(scratch, { recursive: true }));
const outfile = path.join(scratch, "module.mjs");
await build({ entryPoints: [path.join(playground, "src/engine/module.ts")], alias: { "dlpi-module": path.join(built, "dlpi-wasm.js") }, bundle: true, format: "esm", outfile });
const call = await (await import(outfile)).instantiate(await WebAssembly.compile(fs.readFileSync(path.join(site, "dlpi.wasm"))));
call({ method: "configure", settings: { evaluation: { trigger: "off", timeLimit: 60, maxAnswerSets: 0, memoryLimit: 400 } } });

function native(...words) {
  return spawnSync(path.join(target, "release/dlpi"), words, { cwd: scratch, encoding: "utf8", maxBuffer: 1 << 28 });
}

const nativeJson = (...words) => JSON.parse(native(...words, "a.dlpi", "--format", "json").stdout);
const outcome = ({ name, answerSets, status, cost }) => ({ name, status, cost, sets: answerSets.map((set) => set.join(" ")).sort() });

/** Counts what it has compared. `commands` are those of the case. */
function compare(text, commands, counts) {
  fs.writeFileSync(path.join(scratch, "a.dlpi"), text);
  const [uri] = call({ method: "files", files: [["a.dlpi", text]] }).result;
  const command = (name, more) => call({ method: "command", name, arguments: { uri, ...more } });
  command("dlpi.clear");
  const [markers, diagnostics] = [call({ method: "markers" }).result[uri] ?? [], nativeJson("check")];
  const marked = markers.map(({ code, range }) => `${range.start.line + 1} ${code}`).sort();
  // `check` also tries the rows of each test, which the editor does only when it runs the test.
  const late = diagnostics.filter(({ code, line }) => code === "bad-input" && !marked.includes(`${line} ${code}`));
  assert.deepEqual(marked, diagnostics.filter((it) => !late.includes(it)).map(({ code, line }) => `${line} ${code}`).sort());
  counts.diagnostics += diagnostics.length;
  if (diagnostics.some((it) => it.severity === "error" && !late.includes(it))) return assert.ok(command("dlpi.solve").error);
  // The cases about diagnostics include programs without an end, and a flag may be what bounds another.
  if (commands.length > 0 && !commands.some((line) => /^(solve|explain|test|verify)\b/.test(line) && !/ -[nNc]/.test(line))) return;

  const all = nativeJson("solve", "--all-objects", "--memory-limit", "100").objects;
  // An object without an end meets other limits here.
  const solved = all.filter(({ status }) => status !== "memory-limit");
  counts.endless += all.length - solved.length;
  for (const wanted of solved) assert.deepEqual(outcome(command("dlpi.solve", { object: wanted.name }).result.objects[0]), outcome(wanted));
  counts.objects += solved.length;
  for (const { name, answerSets } of solved.filter((it) => it.status === "complete" && it.answerSets.length === 1).slice(-1)) {
    for (const literal of answerSets[0].slice(0, 1)) {
      const explained = native("explain", "a.dlpi", `--literal=${literal}`, ...(name ? ["--object", name] : []));
      // What `#show` gives need not be a literal.
      if (explained.status !== 0) continue;
      assert.equal(command("dlpi.explain", { object: name, literal }).result.text.trim(), explained.stdout.trim());
      counts.explanations++;
    }
  }
  if (text.includes("#test")) {
    const verdicts = ({ tests }) => tests.map(({ name, status, scope }) => `${name} ${status} ${scope}`).sort();
    assert.deepEqual(verdicts(command("dlpi.test").result), verdicts(nativeJson("test")));
    counts.tested++;
  }
  if (text.includes("#input")) {
    const verdicts = ({ objects, dead, idle }) => [objects.map(({ name, scope, conflict }) => [name, scope, conflict !== null]), dead.length, idle.length];
    assert.deepEqual(verdicts(command("dlpi.verify").result), verdicts(nativeJson("verify")));
    counts.verified++;
  }
}

function compareAll(cases, context) {
  const [counts, faults] = [{ diagnostics: 0, objects: 0, explanations: 0, tested: 0, verified: 0, endless: 0 }, []];
  // Those that read other files need a disk.
  const whole = cases.filter(({ text }) => !/#(include|import)/.test(text));
  for (const { file, text, commands } of whole) {
    try {
      compare(text, commands, counts);
    } catch (error) {
      faults.push(`${file}:\n${text}\n${error.message}`);
    }
  }
  context.diagnostic(`${whole.length} of ${cases.length} cases: ${JSON.stringify(counts)}`);
  assert.equal(faults.length, 0, faults.slice(0, 8).join("\n\n"));
  return counts;
}

function filesUnder(folder) {
  return fs.readdirSync(folder, { recursive: true }).filter((name) => /\.(dlpi|dlv|lp)$/.test(name)).map((name) => path.join(folder, name));
}

test("the corpus", (context) => {
  const cases = filesUnder(path.join(root, "tests/corpus")).flatMap((file) =>
    fs.readFileSync(file, "utf8").split("%---\n").map((text) => ({ file, text: text.slice(0, text.indexOf("%$ ")), commands: [...text.matchAll(/^%\$ (.*)/gm)].map(([, line]) => line) })),
  );
  const { endless, ...compared } = compareAll(cases, context);
  assert.ok(endless < 5 && Object.values(compared).every((count) => count >= 5));
});

const shared = path.join(root, "../shared/cases");
test("the public cases", { skip: !fs.existsSync(shared) && process.env.CI !== "true" && "there is no ../shared/cases" }, (context) => {
  assert.ok(compareAll(filesUnder(shared).map((file) => ({ file, text: fs.readFileSync(file, "utf8"), commands: [] })), context).objects > 30);
});
