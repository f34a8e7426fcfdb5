/** A node of a tree of UTF-16 units, with the values of the key that ends at it. */
export class TrieNode<Value> {
  readonly values: Value[] = [];
  /** The values that count only where a word ends here. */
  whole: { readonly values: Value[] } | undefined;
  /** ASCII children are found by index, which is quicker than in a map. */
  #ascii: (TrieNode<Value> | undefined)[] | undefined;
  #others: Map<number, TrieNode<Value>> | undefined;
  #firstCode = -1;
  #first: TrieNode<Value> | undefined;

  child(code: number): TrieNode<Value> | undefined {
    if (code === this.#firstCode) return this.#first;
    return code < 128 ? this.#ascii?.[code] : this.#others?.get(code);
  }

  /** The node of a key, which is made if it is missing. */
  descend(key: string): TrieNode<Value> {
    let node: TrieNode<Value> = this;
    for (let at = 0; at < key.length; at++) {
      node = node.child(key.charCodeAt(at)) ?? node.#add(key.charCodeAt(at));
    }
    return node;
  }

  #add(code: number): TrieNode<Value> {
    const child = new TrieNode<Value>();
    // Most nodes have one child, and need neither table.
    if (!this.#first) [this.#firstCode, this.#first] = [code, child];
    else if (code >= 128) this.#others = (this.#others ?? new Map()).set(code, child);
    else {
      this.#ascii ??= new Array<TrieNode<Value> | undefined>(128).fill(undefined);
      this.#ascii[code] = child;
    }
    return child;
  }
}
