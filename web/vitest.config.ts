import { defineConfig } from "vitest/config";

const browserTests = "test/**/*.browser.test.ts";

export default defineConfig({
  test: {
    globalSetup: "test/harness-setup.ts",
    projects: [
      {
        test: {
          name: "unit",
          include: ["{src,test}/**/*.test.ts"],
          exclude: [browserTests],
          testTimeout: 60_000,
        },
      },
      {
        // Software rendering takes every core, so these run one file at a time, after the others.
        test: {
          name: "browser",
          include: [browserTests],
          fileParallelism: false,
          sequence: { groupOrder: 1 },
          testTimeout: 180_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
