// Says in plain words why there is no city to see, and what to do about it.

import { StreamingError, type ErrorKind } from "../streaming/errors.js";
import { element, messageOf } from "./dom.js";
import { keepTokenForReload } from "./token.js";

export interface Failure {
  readonly title: string;
  readonly advice: string;
  /** The technical cause, for whoever runs the site. */
  readonly detail?: string;
  readonly asksForToken?: boolean;
}

export const openedAsFile: Failure = {
  title: "This page needs a web server",
  advice:
    "It was opened as a file, and browsers do not let a file read the city beside it. Upload its folder to a web " +
    "host, or look at the city on this computer with:",
  detail: "citylod view --web CITY.clod",
};

export function noWebGl(cause: unknown): Failure {
  return {
    title: "This browser cannot draw the city",
    advice:
      "The viewer needs WebGL 2. Turn on graphics acceleration in the browser's settings, or try another browser.",
    detail: messageOf(cause),
  };
}

const unexpected: Failure = { title: "The viewer has stopped", advice: "Try again, or try another browser." };

const failures: Readonly<Record<ErrorKind, Failure>> = {
  network: { title: "The city cannot be reached", advice: "Check your connection, and try again." },
  "not-found": {
    title: "The city is not here",
    advice: "Its file is missing from the site. Check the link, or tell whoever sent it.",
  },
  unauthorized: {
    title: "This city is private",
    advice: "Enter the access token that you were given.",
    asksForToken: true,
  },
  host: {
    title: "This site cannot stream the city",
    advice: "Its server must answer Range requests, and send the city's file as it is. Tell whoever sent the link.",
  },
  corrupt: {
    title: "The city's file is damaged or incomplete",
    advice: "It needs to be published again. Tell whoever sent the link.",
  },
  budget: { title: "The city needs more memory", advice: "Raise the budget in the address, or take it out." },
  worker: {
    title: "A part of the viewer did not start",
    advice: "The file citylod-worker.js may be missing from the site. Try again, or tell whoever sent the link.",
  },
  closed: unexpected,
};

export function describeFailure(error: unknown, sentToken: boolean): Failure {
  const failure = error instanceof StreamingError ? failures[error.kind] : unexpected;
  const advice = failure.asksForToken && sentToken ? "That token was refused. Enter another." : failure.advice;
  return { ...failure, advice, detail: messageOf(error) };
}

/** Shows a failure in place of the panels, or takes it away. */
export function showFailure(failure: Failure | null): void {
  element("viewer", HTMLElement).classList.toggle("failed", failure !== null);
  element("failure", HTMLElement).hidden = failure === null;
  if (!failure) {
    return;
  }
  element("failure-title", HTMLElement).textContent = failure.title;
  element("failure-advice", HTMLElement).textContent = failure.advice;
  element("failure-detail", HTMLElement).textContent = failure.detail ?? "";
  element("token-label", HTMLElement).hidden = !failure.asksForToken;
  const token = element("token", HTMLInputElement);
  token.disabled = !failure.asksForToken;
  const retry = element("failure-retry", HTMLButtonElement);
  retry.textContent = failure.asksForToken ? "Open the city" : "Try again";

  const form = element("failure-form", HTMLFormElement);
  form.hidden = failure === openedAsFile;
  form.onsubmit = (event) => {
    event.preventDefault();
    if (failure.asksForToken) {
      keepTokenForReload(token.value.trim());
    }
    location.reload();
  };
  (failure.asksForToken ? token : retry).focus();
}
