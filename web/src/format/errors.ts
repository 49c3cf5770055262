/** What is wrong with a file: it is something else, it is of a later version of the format, or it is damaged. */
export type FormatErrorKind = "not-archive" | "version" | "damaged";

/** Thrown for bytes that cannot be read as an archive. Its message is fit to show to a user. */
export class FormatError extends Error {
  override readonly name = "FormatError";
  readonly kind: FormatErrorKind;

  constructor(message: string, kind: FormatErrorKind = "damaged") {
    super(message);
    this.kind = kind;
  }
}

const damagedPrefix = "the archive is damaged: ";

/** Returns the error for damage, which `detail` describes. */
export function damaged(detail: string): FormatError {
  return new FormatError(damagedPrefix + detail);
}

/** Throws the error for damage unless the condition holds. */
export function check(condition: boolean, detail: string): asserts condition {
  if (!condition) throw damaged(detail);
}

/** Runs a decoder. If that finds damage, the message also names the place, such as "the mesh at offset 512". */
export function decoding<T>(place: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    throw located(place, error);
  }
}

/** Returns the error for damage with its place added, and any other error as it is. */
export function located(place: string, error: unknown): unknown {
  if (!(error instanceof FormatError && error.message.startsWith(damagedPrefix))) return error;
  return damaged(`${place}: ${error.message.slice(damagedPrefix.length)}`);
}
