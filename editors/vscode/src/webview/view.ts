import type { Banner, Page } from "../../../views/src/protocol";
import { AnswerSets } from "../../../views/src/answerSets";
import { element, listen, send } from "../../../views/src/dom";
import { Explanation } from "../../../views/src/explanation";
import { Picture } from "../../../views/src/picture";
import { Trial } from "../../../views/src/try";
import "../../../views/src/views.css";

const host = acquireVsCodeApi();
listen((request) => host.postMessage(request));
document.body.classList.add("view");

const banner = element("p", { className: "banner", role: "status" });
document.body.append(banner);

// A view lives on from page to page, and so keeps its filter, its folds and its place.
let answerSets: AnswerSets | undefined;
let picture: Picture | undefined;
let explanation: Explanation | undefined;
let trial: Trial | undefined;

window.addEventListener("message", ({ data: page }: MessageEvent<Page | Banner>) => {
  if (page.kind === "banner") banner.textContent = page.text;
  else if (page.kind === "answerSets") (answerSets ??= new AnswerSets(document.body)).show(page);
  else if (page.kind === "hierarchy") (picture ??= new Picture(document.body)).show(page.hierarchy, page.isRefresh);
  else if (page.kind === "explanation") (explanation ??= new Explanation(document.body)).show(page.outlined);
  else if (page.kind === "try") (trial ??= new Trial(document.body)).show(page);
});
send({ kind: "ready" });
