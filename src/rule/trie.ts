/** A trie node, keyed by UTF-16 code units. It holds the values of the key that ends here. */
export class TrieNode<Value> {
  readonly values: Value[] = [];
  /** The values that match only if a word ends at this node. */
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

  /** Returns the node for a key, and creates missing nodes on the way. */
  descend(key: string): TrieNode<Value> {
    let node: TrieNode<Value> = this;
    for (let at = 0; at < key.length; at++) {
      node = node.child(key.charCodeAt(at)) ?? node.#add(key.charCodeAt(at));
    }
    return node;
  }

  #add(code: number): TrieNode<Value> {
    const child = new TrieNode<Value>();
    // Most nodes have only one child, so the first is stored without an array or a map.
    if (!this.#first) [this.#firstCode, this.#first] = [code, child];
    else if (code >= 128) this.#others = (this.#others ?? new Map()).set(code, child);
    else {
      this.#ascii ??= new Array<TrieNode<Value> | undefined>(128).fill(undefined);
      this.#ascii[code] = child;
    }
    return child;
  }
}
