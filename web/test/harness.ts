// What the tests in a browser need: a static server, Chromium, a bundler and archives.
export * from "./harness-browser.js";
export * from "./harness-citylod.js";
export * from "./harness-server.js";
