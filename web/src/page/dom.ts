/** Returns the page's element with an id. It throws if the page and the script do not belong together. */
export function element<T extends Element>(id: string, type: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof type)) {
    throw new Error(`the page has no ${type.name} with the id ${id}`);
  }
  return found;
}

/** Makes an element. The text is never read as HTML, and its direction does not affect its neighbours. */
export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  text = "",
  className = "",
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (text !== "") {
    made.textContent = text;
    made.dir = "auto";
  }
  if (className !== "") {
    made.className = className;
  }
  return made;
}

/** Handles a form in the page, in place of sending it. */
export function onSubmit(id: string, handle: () => void): void {
  element(id, HTMLFormElement).addEventListener("submit", (event) => {
    event.preventDefault();
    handle();
  });
}

export function onClick(id: string, handle: () => void): void {
  element(id, HTMLButtonElement).addEventListener("click", handle);
}

/** Writes the line below a field. */
export function showMessage(id: string, text: string, kind: "note" | "error" = "note"): void {
  const message = element(id, HTMLElement);
  message.textContent = text.charAt(0).toUpperCase() + text.slice(1);
  message.classList.toggle("error", kind === "error");
}

export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}
