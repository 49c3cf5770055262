// The access token of a private city. It lasts as long as the tab, and stays out of the links that users share.

const storageKey = "citylod-token";
/** What a header can carry. */
const tokenPattern = /^[ -~]+$/;

/** Stands in for the tab's storage where the browser forbids that, as it may in a frame. */
let unstoredToken: string | null = null;

export function storedToken(): string | null {
  try {
    return unstoredToken ?? sessionStorage.getItem(storageKey);
  } catch {
    return null;
  }
}

/** Returns whether the token will outlast a reload. */
function storeToken(token: string): boolean {
  try {
    sessionStorage.setItem(storageKey, token);
    return true;
  } catch {
    unstoredToken = token;
    return false;
  }
}

/** Keeps a token for the next load of the page. */
export function keepTokenForReload(token: string): void {
  if (!storeToken(token)) {
    history.replaceState(null, "", `${location.hash || "#"}&token=${encodeURIComponent(token)}`);
  }
}

/** Moves a `token` key from the address to the tab's storage. It returns the token, if there was a usable one. */
export function takeTokenFromAddress(): string | null {
  const fragment = location.hash.slice(1);
  // In a token, a plus is a digit of base 64, and does not stand for a space.
  const token = new URLSearchParams(fragment.replaceAll("+", "%2B")).get("token");
  if (token === null) {
    return null;
  }
  const rest = fragment.split("&").filter((part) => part !== "" && !new URLSearchParams(part).has("token"));
  history.replaceState(null, "", `#${rest.join("&")}`);
  if (!tokenPattern.test(token)) {
    return null;
  }
  storeToken(token);
  return token;
}
