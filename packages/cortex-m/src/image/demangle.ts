/** The punctuation in Rust's legacy names, other than `$u20$` and the like. */
const RUST_ESCAPES: Readonly<Record<string, string>> = {
  SP: '@',
  BP: '*',
  RF: '&',
  LT: '<',
  GT: '>',
  LP: '(',
  RP: ')',
  C: ',',
};

/**
 * The path of a C++ or Rust symbol, such as `app::Motor::start`. A name that needs the whole
 * grammar, as templates and operators do, stays as it is.
 */
export function demangle(name: string): string {
  if (name.startsWith('_Z')) return itaniumPath(new Reader(name)) ?? name;
  if (name.startsWith('_R')) return rustPath(new Reader(name), { steps: 0 }) ?? name;
  return name;
}

class Reader {
  constructor(
    readonly text: string,
    private at = 2,
  ) {}

  /** Takes what a sticky pattern matches here. */
  take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text)?.[0];
    this.at += match?.length ?? 0;
    return match;
  }

  /** A length, and then that many characters. */
  identifier(length: RegExp): string | undefined {
    const count = parseInt(this.take(length) ?? '', 10);
    if (!(this.at + count <= this.text.length)) return undefined;
    this.at += count;
    return this.text.slice(this.at - count, this.at);
  }
}

/** C++'s scheme, which Rust's legacy one borrows. */
function itaniumPath(reader: Reader): string | undefined {
  const nested = reader.take(/N[rVK]*[RO]?/y) !== undefined;
  const parts = reader.take(/St/y) ? ['std'] : [];
  do {
    reader.take(/L/y);
    const special = reader.take(/[CD]\d/y);
    const part = special
      ? parts.at(-1) && `${special[0] === 'D' ? '~' : ''}${parts.at(-1)}`
      : reader.identifier(/\d+/y);
    if (!part || parts.length > 32) return undefined;
    parts.push(part === '_GLOBAL__N_1' ? '(anonymous namespace)' : part);
  } while (nested && !reader.take(/E/y));
  if (reader.take(/I/y)) return undefined;
  if (!/^h[0-9a-f]{16}$/.test(parts.at(-1)!)) return parts.join('::');
  return parts.slice(0, -1).map(unescapeRust).join('::') || undefined;
}

function unescapeRust(part: string): string {
  return part
    .replace(/^_\$/, '$')
    .replaceAll('..', '::')
    .replace(/\$u([2-7][0-9a-f])\$|\$([A-Z]+)\$/g, (escape, code?: string, letters?: string) =>
      code ? String.fromCharCode(parseInt(code, 16)) : (RUST_ESCAPES[letters!] ?? escape),
    );
}

/** Rust's v0 scheme: the functions and statics of modules, and the methods of plain types. */
function rustPath(reader: Reader, work: { steps: number }): string | undefined {
  // References in a damaged name can lead in circles.
  const tag = ++work.steps < 64 ? reader.take(/C|N[a-zC]|M|X|I|B[0-9a-zA-Z]?_/y) : undefined;
  if (tag === undefined) return undefined;
  const inner = (from = reader) => rustPath(from, work);
  const disambiguator = () => reader.take(/s[0-9a-zA-Z]*_/y);
  // Generic arguments are left out, which is simple only where nothing that is wanted follows them.
  if (tag === 'I') return work.steps === 1 ? inner() : undefined;
  if (tag[0] === 'B') {
    const digit = tag.length === 2 ? -1 : parseInt(tag[1]!, 36) + (/B[A-Z]/.test(tag) ? 26 : 0);
    return inner(new Reader(reader.text, 3 + digit));
  }
  if (tag === 'M' || tag === 'X') {
    disambiguator();
    // First comes the module that holds the `impl`.
    const type = inner() && inner();
    if (tag === 'M') return type;
    const trait = type && inner();
    return trait && `<${type} as ${trait}>`;
  }
  const parent = tag === 'C' ? '' : inner();
  disambiguator();
  const name = reader.identifier(/(0|[1-9]\d*)_?/y);
  if (parent === undefined || name === undefined) return undefined;
  return tag === 'C' ? name : `${parent}::${tag === 'NC' ? '{closure}' : name}`;
}
