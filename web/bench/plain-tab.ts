// A tab that Playwright does not instrument. In its own pages, every request and every part of a reply is copied and
// reported, on the main thread, which would then be measured as the client's time.
import type { Browser, CDPSession } from "playwright-core";

interface Answer {
  readonly id?: number;
  readonly result?: unknown;
  readonly error?: { readonly message: string };
}

interface Evaluation<Result> {
  readonly result: { readonly value: Result };
  readonly exceptionDetails?: { readonly exception: { readonly description: string } };
}

export class PlainTab {
  private readonly waiting = new Map<number | undefined, (answer: Answer) => void>();
  private readonly browserSession: CDPSession;
  private readonly sessionId: string;
  private lastId = 0;

  /** Opens a page of `entryFiles`, and waits until its module has run. */
  static async open(browser: Browser, url: string): Promise<PlainTab> {
    const session = await browser.newBrowserCDPSession();
    const { targetId } = await session.send("Target.createTarget", { url });
    const { sessionId } = await session.send("Target.attachToTarget", { targetId, flatten: false });
    const tab = new PlainTab(session, sessionId);
    for (let attempt = 0; attempt < 600; attempt++) {
      if (await tab.evaluate(() => "entry" in globalThis, null).catch(() => false)) return tab;
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
    throw new Error(`${url} did not start`);
  }

  private constructor(browserSession: CDPSession, sessionId: string) {
    this.browserSession = browserSession;
    this.sessionId = sessionId;
    browserSession.on("Target.receivedMessageFromTarget", ({ message }) => {
      const answer: Answer = JSON.parse(message);
      this.waiting.get(answer.id)?.(answer);
      this.waiting.delete(answer.id);
    });
  }

  /** Calls a method of the DevTools protocol. */
  async send<Result>(method: string, params: object = {}): Promise<Result> {
    const id = ++this.lastId;
    const answered = new Promise<Answer>((resolve) => this.waiting.set(id, resolve));
    const message = JSON.stringify({ id, method, params });
    await this.browserSession.send("Target.sendMessageToTarget", { sessionId: this.sessionId, message });
    const { result, error } = await answered;
    if (error) throw new Error(`${method}: ${error.message}`);
    return result as Result;
  }

  /** Runs a function in the page. Its argument and result must be JSON. */
  async evaluate<Argument, Result>(run: (argument: Argument) => Result, argument: Argument): Promise<Awaited<Result>> {
    const params = { expression: `(${run})(${JSON.stringify(argument)})`, awaitPromise: true, returnByValue: true };
    const { result, exceptionDetails } = await this.send<Evaluation<Awaited<Result>>>("Runtime.evaluate", params);
    if (exceptionDetails) throw new Error(exceptionDetails.exception.description);
    return result.value;
  }
}
