/** Seeded random choices (Mulberry32). */
export class Dice {
  constructor(private state: number) {}

  word(): number {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 15), this.state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return (mixed ^ (mixed >>> 14)) >>> 0;
  }

  /** From `low` to `high`, both included. */
  between(low: number, high: number): number {
    return low + (this.word() % (high - low + 1));
  }

  oneIn(count: number): boolean {
    return this.word() % count === 0;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.word() % items.length]!;
  }
}
