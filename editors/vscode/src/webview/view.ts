import type { Banner, Page } from "../protocol";
import { AnswerSets } from "./answerSets";
import { element, send } from "./dom";
import { Explanation } from "./explanation";
import { Picture } from "./picture";
import { Trial } from "./try";
import "./view.css";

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
