// The global setup of vitest: a folder that the test files of one run share.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export default function setup(): () => void {
  const dir = mkdtempSync(join(tmpdir(), "citylod-web-"));
  process.env.CITYLOD_TEST_DIR = dir;
  return () => rmSync(dir, { recursive: true, force: true });
}
