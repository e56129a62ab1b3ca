/** Items that wait in order for whoever asks for the next one. */
export class Queue<Item> {
  private readonly items: Item[] = [];
  private readonly takers: ((item: Item | undefined) => void)[] = [];
  private hasEnded = false;

  add(item: Item): void {
    const taker = this.takers.shift();
    if (taker) taker(item);
    else this.items.push(item);
  }

  end(): void {
    this.hasEnded = true;
    for (const taker of this.takers.splice(0)) taker(undefined);
  }

  /** Undefined once the queue has ended and is empty. */
  next(): Promise<Item | undefined> {
    if (this.items.length > 0 || this.hasEnded) return Promise.resolve(this.items.shift());
    return new Promise((resolve) => this.takers.push(resolve));
  }
}
