/** A name in an ELF file. */
export interface FirmwareSymbol {
  /** As in the source: Rust's and C++'s have their path, but no parameters. */
  readonly name: string;
  /** As the linker knows it. */
  readonly linkName: string;
  /** A function's is that of its first instruction, without the Thumb bit. */
  readonly address: number;
  /** In bytes; 0 if unknown. */
  readonly size: number;
  readonly kind: 'function' | 'variable' | 'label';
}

/** An image's symbols. */
export interface SymbolTable {
  readonly all: readonly FirmwareSymbol[];
  /**
   * By either name, or else by the end of a path if only one symbol ends so: `COUNT` finds
   * `app::COUNT`, and `count` the static local variable that GCC calls `count.0`.
   */
  find(name: string): FirmwareSymbol | undefined;
  /** The function that an instruction belongs to. */
  functionAt(address: number): FirmwareSymbol | undefined;
  /** `main`, `main+0x1c` or `buffer+0x4`, for an address in a function or a variable. */
  describe(address: number): string | undefined;
}

/** How far a function without a size, as assembly has them, is taken to reach at most. */
const UNSIZED_REACH = 0x1000;

/** Where symbols share a name or an address, the first in `all` wins. */
export function symbolTable(all: readonly FirmwareSymbol[]): SymbolTable {
  let spans: Span[] | undefined;
  const symbolAt = (address: number) => search((spans ??= spansOf(all)), address);
  return {
    all,
    find(name) {
      const exact = all.find((symbol) => symbol.name === name || symbol.linkName === name);
      if (exact) return exact;
      const close = all.filter(
        (symbol) => symbol.name.endsWith(`::${name}`) || symbol.name.startsWith(`${name}.`),
      );
      return close.length === 1 ? close[0] : undefined;
    },
    functionAt(address) {
      const symbol = symbolAt(address);
      return symbol?.kind === 'function' ? symbol : undefined;
    },
    describe(address) {
      const symbol = symbolAt(address);
      if (!symbol || address === symbol.address) return symbol?.name;
      return `${symbol.name}+0x${(address - symbol.address).toString(16)}`;
    },
  };
}

interface Span {
  readonly symbol: FirmwareSymbol;
  readonly end: number;
  /** The span that this one starts in: libgcc's routines have entry points inside each other. */
  readonly outer: Span | undefined;
}

function spansOf(all: readonly FirmwareSymbol[]): Span[] {
  const sorted = all
    .filter(({ kind, size }) => kind === 'function' || (kind === 'variable' && size > 0))
    .sort((a, b) => a.address - b.address || b.size - a.size)
    .filter((symbol, index, list) => symbol.address !== list[index - 1]?.address);
  const spans: Span[] = [];
  sorted.forEach((symbol, index) => {
    const { address, size } = symbol;
    const reach = Math.min(sorted[index + 1]?.address ?? Infinity, address + UNSIZED_REACH);
    const outer = enclosing(spans.at(-1), address);
    spans.push({ symbol, end: size > 0 ? address + size : reach, outer });
  });
  return spans;
}

function enclosing(span: Span | undefined, address: number): Span | undefined {
  while (span && address >= span.end) span = span.outer;
  return span;
}

function search(spans: readonly Span[], address: number): FirmwareSymbol | undefined {
  let low = 0;
  for (let high = spans.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (spans[middle]!.symbol.address <= address) low = middle + 1;
    else high = middle;
  }
  return enclosing(spans[low - 1], address)?.symbol;
}
