import type { Info } from "../../format/index.js";
import { element } from "../dom.js";

/** Shows an archive's title and credit. */
export function showAbout(info: Info): void {
  document.title = info.title || document.title;
  const title = element("title", HTMLElement);
  title.textContent = document.title;
  title.title = document.title;
  // Without an attribution, the title is all the credit that there is, and the heading may cut it short.
  element("credit", HTMLElement).textContent = info.attribution || info.title;
}

/** Opens the help. Its figures are written only now, since the first number that a page formats takes long. */
export function showHelpAbout(info: Info): void {
  element("help-name", HTMLElement).textContent = document.title;
  element("help-credit", HTMLElement).textContent = info.attribution;
  const figures = [
    `${info.features.toLocaleString("en")} features`,
    `${info.triangles.toLocaleString("en")} triangles`,
    `${(info.bytes / 1e6).toLocaleString("en", { maximumSignificantDigits: 3 })} MB`,
    info.crs,
  ];
  element("help-figures", HTMLElement).textContent = figures.filter((figure) => figure !== "").join(" · ");
  element("help", HTMLDialogElement).showModal();
}
