import { element } from "./dom.js";

element("title", HTMLElement).textContent = document.title;
