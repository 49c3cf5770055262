/** A binary max-heap. It breaks ties exactly as the Go client's does, so that the two refine in the same order. */
export class PriorityQueue<T> {
  private readonly entries: { readonly item: T; readonly priority: number }[] = [];

  push(item: T, priority: number): void {
    const { entries } = this;
    let at = entries.push({ item, priority }) - 1;
    while (at > 0 && entries[(at - 1) >> 1].priority < priority) {
      const parent = (at - 1) >> 1;
      this.swap(at, parent);
      at = parent;
    }
  }

  pop(): T | undefined {
    const { entries } = this;
    if (entries.length === 0) return undefined;
    const last = entries.length - 1;
    this.swap(0, last);
    for (let at = 0; 2 * at + 1 < last;) {
      let child = 2 * at + 1;
      if (child + 1 < last && entries[child + 1].priority > entries[child].priority) child++;
      if (entries[child].priority <= entries[at].priority) break;
      this.swap(at, child);
      at = child;
    }
    return entries.pop()?.item;
  }

  private swap(a: number, b: number): void {
    const entry = this.entries[a];
    this.entries[a] = this.entries[b];
    this.entries[b] = entry;
  }
}
