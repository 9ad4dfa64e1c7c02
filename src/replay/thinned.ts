/** An even sample of a series of any length: between half of `limit` and `limit` of its items. */
export class Thinned<T> {
  #items: T[] = [];
  #offered = 0;
  #stride = 1;

  /** `limit` is even. */
  constructor(private readonly limit: number) {}

  /** `make` is called only for an item that is kept. */
  offer(make: () => T): void {
    if (this.#offered++ % this.#stride !== 0) return;
    if (this.#items.length === this.limit) {
      this.#items = this.#items.filter((_, k) => k % 2 === 0);
      this.#stride *= 2;
    }
    this.#items.push(make());
  }

  kept(): readonly T[] {
    return this.#items;
  }
}
