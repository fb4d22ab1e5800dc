import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { strFromU8, unzipSync } from "fflate";
import { fragmentOf } from "../scripts/manual.mjs";
import { playground, site } from "../scripts/paths.mjs";
import { reach, screenshot, settled, visit } from "./site.mjs";

const withText = (text, more) => fragmentOf({ files: [["a.dlpi", text]], ...more });
const literal = (page, text) => page.locator(`.literal:text-is(${JSON.stringify(text)})`).first();
const source = (page) => page.locator(".cm-content").evaluate((content) => [...content.children].map((line) => [...line.childNodes].filter((it) => !it.matches?.(".inline")).map((it) => it.textContent).join("")).join("\n"));

async function typeAtEnd(page, text) {
  await reach(page, page.locator(".cm-content"));
  await page.keyboard.press("Control+End");
  await page.keyboard.type(text);
}

test("the playground is under 3 MB compressed", () => {
  const files = fs.readdirSync(site).filter((name) => /\.(html|js|css|wasm|png)$/.test(name));
  const bytes = files.reduce((sum, name) => sum + gzipSync(fs.readFileSync(path.join(site, name))).length, 0);
  assert.ok(files.includes("dlpi.wasm") && bytes < 3_000_000, `${bytes} bytes`);
});

test("each example opens with results, and only the clash with a mistake", async () => {
  const page = await visit();
  for (const { id, files } of JSON.parse(fs.readFileSync(path.join(playground, "gallery.json"), "utf8"))) {
    await page.selectOption("#gallery", `#example=${id}`);
    await page.locator(`#files [aria-current="true"]:text-is("${path.basename(files[0])}")`).waitFor();
    await settled(page);
    assert.ok(await page.locator(".literal, .conclusion, .entry").first().isVisible(), id);
    assert.equal((await page.locator("#problems .error").count()) > 0, id === "clash", id);
    assert.ok(await page.locator(".cm-scroller").evaluate((editor) => editor.scrollWidth <= editor.clientWidth), id);
    await screenshot(page, `example-${id}`);
  }
});

test("colours, a mistake with its fix, completion, a hover and inline results, by keyboard", async () => {
  const page = await visit(withText("bird { flies. has_wings. }\n"));
  await typeAtEnd(page, "penguin : brid { -flies. }");
  await page.locator("#problems", { hasText: "brid" }).waitFor();
  await page.locator(".cm-lintRange-error").waitFor();
  await page.locator("#banner", { hasText: "no results for this text" }).waitFor();
  await screenshot(page, "mistake");
  await page.keyboard.press("F8");
  await page.keyboard.press("Control+.");
  await page.locator('.cm-tooltip-autocomplete [aria-selected="true"]', { hasText: "bird" }).waitFor();
  await page.waitForTimeout(150);
  await page.keyboard.press("Enter");
  await literal(page, "-flies").waitFor();
  await page.locator(".inline-result", { hasText: "overridden" }).waitFor();
  await page.locator(".is-class", { hasText: "penguin" }).waitFor();
  assert.equal(await page.locator("#problems li").count(), 0);

  await typeAtEnd(page, "\nswims :- has_w");
  await page.locator('.cm-tooltip-autocomplete [aria-selected="true"]', { hasText: "has_wings" }).waitFor();
  await page.waitForTimeout(150);
  await page.keyboard.press("Tab");
  await page.keyboard.type(".");
  await literal(page, "swims").waitFor();
  await settled(page);

  await page.keyboard.press("Control+Home");
  for (let step = 0; step < 9; step++) await page.keyboard.press("ArrowRight");
  await page.keyboard.press("Control+i");
  await page.locator(".hover", { hasText: "penguin" }).waitFor();
  await page.keyboard.press("Escape");
  await page.locator(".is-function", { hasText: "flies" }).first().hover();
  await page.locator(".hover a").first().waitFor();
  await screenshot(page, "hover");
});

test("explanations, the hierarchy and tests, by keyboard", async () => {
  const page = await visit("#example=access");
  await settled(page);
  await reach(page, page.getByPlaceholder("Explain a literal"));
  await page.keyboard.type("open(vault)\n");
  await page.locator(".pane-explanation", { hasText: "overridden" }).waitFor();
  await screenshot(page, "playground");
  await reach(page, page.locator(".pane-explanation .place").first());
  await page.keyboard.press("Enter");
  await page.locator(".cm-focused").waitFor();

  await reach(page, page.locator("#tab-results"));
  await page.keyboard.press("ArrowRight");
  await page.keyboard.press("ArrowRight");
  await page.locator("svg .object", { hasText: /fire_alarm.*answer set/ }).waitFor();
  await screenshot(page, "hierarchy");
  await page.keyboard.press("ArrowRight");
  await page.getByText("2 of 2 passed.").waitFor();
  await typeAtEnd(page, '#test "t" : day { #never open(lab). }');
  await page.locator(".entry.bad", { hasText: "failed" }).waitFor();
  await page.locator("#problems", { hasText: "expected" }).waitFor();
  await screenshot(page, "tests");
});

test("verify finds a clash, and a link shows it to a reviewer", async () => {
  const page = await visit("#example=clash");
  await reach(page, page.getByText("Try this input"));
  await screenshot(page, "verify");
  await page.keyboard.press("Enter");
  await page.getByText("the rules leave no answer set").waitFor();
  await reach(page, page.locator("#share"));
  await page.keyboard.press("Enter");
  await reach(page, page.locator("#for-reviewer"));
  const plain = await page.inputValue("#link");
  await page.keyboard.press("Space");
  await page.waitForFunction((old) => document.getElementById("link").value !== old, plain);

  const reviewer = await visit(await page.inputValue("#link"));
  await reach(reviewer, reviewer.locator(".fault button", { hasText: "why" }));
  await reviewer.keyboard.press("Enter");
  await reviewer.locator(".answer", { hasText: "The offer for the opening" }).waitFor();
  assert.ok(await reviewer.locator("#rules").isHidden());
  await screenshot(reviewer, "reviewer");
  await reach(reviewer, reviewer.locator(".inputs input[type=text]").first());
  await reviewer.keyboard.type("30");
  await reviewer.locator(".conclusion.always", { hasText: "the discount is 10 per cent" }).waitFor();
  await reach(reviewer, reviewer.getByText("Save as a test"));
  await reviewer.keyboard.press("Enter");
  await reviewer.locator(".cm-line", { hasText: "#always discount(10)." }).waitFor();
});

test("several files, a dropped table, a reload and a download", async () => {
  const page = await visit(withText("#dialect dlpi.\n"));
  await reach(page, page.locator("#add"));
  await page.keyboard.press("Enter");
  await page.keyboard.type("règles\n");
  await page.locator('#files [aria-current="true"]', { hasText: "règles.dlpi" }).waitFor();
  await page.keyboard.type('#include "a.dlpi".\ntotal(Sum) :- Sum = #sum { Pay,Name : staff_list(Name,Pay) }.');
  const bytes = [...Buffer.from('Name;"Monthly pay"\r\nZoë;10\r\nbob;5\r\n', "latin1")];
  const dataTransfer = await page.evaluateHandle((given) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array(given)], "Staff list.csv"));
    return transfer;
  }, bytes);
  await page.dispatchEvent(".cm-content", "drop", { dataTransfer });
  await literal(page, "total(15)").waitFor();
  await literal(page, 'staff_list("Zoë",10)').waitFor();
  await page.getByRole("button", { name: "Staff list.csv" }).click();
  await typeAtEnd(page, "eve;1");
  await literal(page, "total(16)").waitFor();

  await page.reload();
  await literal(page, "total(16)").waitFor();
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  const files = unzipSync(fs.readFileSync(await download.path()));
  assert.deepEqual(Object.keys(files), ["a.dlpi", "règles.dlpi", "Staff list.csv"]);
  assert.match(strFromU8(files["Staff list.csv"]), /Zoë;10\nbob;5\neve;1$/);

  await page.selectOption("#gallery", "#example=penguin");
  await literal(page, "-flies").waitFor();
  await typeAtEnd(page, "other.");
  await page.selectOption("#gallery", { index: (await page.locator("#gallery option").count()) - 1 });
  await literal(page, "total(16)").waitFor();
  page.on("dialog", (dialog) => dialog.accept());
  await page.getByRole("button", { name: "a.dlpi", exact: true }).click();
  await page.click("#remove");
  await page.locator("#problems", { hasText: "a.dlpi" }).waitFor();
});

test("two tabs do not overwrite each other's work", async () => {
  const first = await visit(withText("a."));
  await typeAtEnd(first, " b.");
  const second = await first.context().newPage();
  await second.goto(first.url());
  await literal(second, "b").waitFor();
  await typeAtEnd(first, " c.");
  await literal(first, "c").waitFor();
  await typeAtEnd(second, " d.");
  await literal(second, "d").waitFor();
  for (const [page, text] of [[first, "a. b. c."], [second, "a. b. d."]]) {
    await page.reload();
    await settled(page);
    assert.equal(await source(page), text);
  }
});

test("a link holds any Unicode, and its text stays text", async () => {
  const mark = "<img src=x onerror=alert(1)> ![](http://example.invalid/x) [a](javascript:alert(1)) 🐧 שלום 日本語";
  const text = `% ${mark}\n% says: ${mark}\na { p("${mark}"). }\n#test "${mark}" : a { #never p(_). }\n`;
  const page = await visit(fragmentOf({ files: [["<i>é.dlpi", text]], object: mark, cells: { __proto__: [["x"]], "a/1": 3 } }));
  await literal(page, `p("${mark}")`).click();
  await page.locator(".pane-explanation", { hasText: mark }).waitFor();
  await page.locator(".is-declaration").first().hover();
  await page.locator(".hover", { hasText: "onerror" }).waitFor();
  for (const pane of ["", "try", "tests", "verify"]) {
    if (pane) await page.click(`#tab-${pane}`);
    await settled(page);
    assert.equal(await page.locator('img[src="x"], img[src*=invalid], i, a[href^=javascript]').count(), 0);
  }
  await page.click("#share");
  await page.locator("#sharing[open]").waitFor();
  const copy = await visit(await page.inputValue("#link"));
  await copy.locator("#files", { hasText: "<i>é.dlpi" }).waitFor();
  const [download] = await Promise.all([copy.waitForEvent("download"), copy.click("#download")]);
  assert.equal(fs.readFileSync(await download.path(), "utf8"), text);
});

test("a bad link is refused, and the user's work stays", async () => {
  const page = await visit(withText("mine."));
  await typeAtEnd(page, " too.");
  const links = [
    [withText("%".repeat(200_000_000)), "larger than 2 MB"],
    [withText("a. b. c.").slice(0, -8), "damaged or cut short"],
    ["#project=%%%", "damaged or cut short"],
    [fragmentOf({ files: [["../a.dlpi", ""]] }), "malformed"],
    [fragmentOf(null), "malformed"],
    [fragmentOf({ files: [["a.csv", ""]] }), "no file of rules"],
    ["#example=none", "names no example"],
  ];
  for (const [fragment, cause] of links) {
    await page.evaluate((hash) => void (location.hash = hash), fragment);
    await page.locator("#message", { hasText: cause }).waitFor();
    await page.getByText("Dismiss").click();
    await literal(page, "too").waitFor();
  }
});

test("an endless program is stopped by the button or the limit, and the text is kept", async () => {
  // The grounder finds no rule here, and so never looks at the clock.
  const endless = "#dialect asp. { x }. n(1..3000). :- x, n(A), n(B), n(C), n(D), (A + B) * (C + D) + 1 < 0.";
  const page = await visit(withText(endless));
  await page.click("#stop");
  await page.locator("#banner", { hasText: "Stopped." }).waitFor();
  await typeAtEnd(page, " p(X).");
  await page.locator("#problems .error").waitFor();
  for (let step = 0; step < 3; step++) await page.keyboard.press("Backspace");
  await page.keyboard.type("1).");
  await page.locator("#problems .error").waitFor({ state: "detached" });
  await page.locator("#banner", { hasText: "time limit" }).waitFor();
  assert.equal(await source(page), `${endless} p(1).`);

  for (const [text, outcome] of [["#dialect asp. n(0). n(X+1) :- n(X).", /limit/], ["#dialect asp. { a }. p(z,0) :- a. p(f(X),N+1) :- p(X,N), N < 90000. q :- p(X,90000), p(Y,89999), X > Y. #show q/0.", /answer set|Stopped/]]) {
    await page.keyboard.press("Control+a");
    await page.keyboard.insertText(text);
    await page.locator("#panes.stale").waitFor();
    await page.locator("#panes:not(.stale) .notice, #banner:not(:has-text('after 8'))", { hasText: outcome }).first().waitFor();
  }
  await page.keyboard.press("Control+a");
  await page.keyboard.type("a v b.");
  await page.getByText("2 answer sets").first().waitFor();
});

test("light and dark, at a phone's width", async () => {
  const page = await visit("#example=loans", { viewport: { width: 360, height: 740 }, colorScheme: "dark", isMobile: true, hasTouch: true });
  const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  await settled(page);
  await screenshot(page, "phone");
  for (const pane of ["results", "hierarchy", "tests", "verify", "try"]) {
    await page.tap(`#tab-${pane}`);
    await settled(page);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, pane);
  }
  assert.equal(await paper(), "rgb(27, 29, 33)");
  await page.tap("#theme");
  assert.equal(await paper(), "rgb(255, 255, 255)");
});

test("the manual can be searched, its links lead somewhere, and its examples open", async () => {
  const folder = path.join(site, "manual");
  const read = (name) => fs.readFileSync(path.join(folder, name), "utf8");
  for (const name of fs.readdirSync(folder).filter((other) => other.endsWith(".html") && other !== "404.html")) {
    for (const [, file, anchor] of read(name).matchAll(/<(?:a|img) [^>]*?(?:href|src)="(?!https?:|\.\.\/index\.html#)([^"#]*)#?([^"]*)"/g)) {
      assert.ok(fs.existsSync(path.join(folder, file || name)) && (!anchor || read(file || name).includes(`id="${anchor}"`)), `${name} links to ${file}#${anchor}`);
    }
  }
  const page = await visit("manual/");
  await page.keyboard.press("s");
  await page.locator("input[type=search]:focus").waitFor();
  await page.keyboard.type("proration");
  await page.locator("a", { hasText: "Proration and rounding" }).first().click();
  await page.waitForURL(/recipes/);
  await screenshot(page, "manual");

  const links = ["index", "tutorial", "recipes", "tables", "from-clingo", "projects", "who-wins", "inputs", "testing", "decisions"].flatMap((name) => [...read(`${name}.html`).matchAll(/href="\.\.\/(index\.html#project=[^"]*)"/g)].map(([, link]) => link));
  assert.ok(links.length > 25);
  await page.goto(new URL("../index.html", page.url()).href);
  for (const link of links) {
    await page.evaluate((hash) => void (location.hash = hash), link.slice(link.indexOf("#")));
    await page.waitForFunction((hash) => document.getElementById("gallery").value === hash, link.slice(link.indexOf("#")));
    await page.locator('#panes[aria-busy="false"]').waitFor();
    assert.equal(await page.locator("#banner").textContent(), "", await source(page));
  }
});
