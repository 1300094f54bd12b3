import { UsageError } from '@mcu/hal';

/** No line of a table is this long; a file without line breaks must not fill the memory. */
const MAX_LINE_CHARACTERS = 1 << 16;

/** A whole text file, in UTF-8, UTF-16 or Windows-1252. */
export function decodeText(bytes: Uint8Array, name: string): string {
  return checked(decoderFor(bytes).decode(bytes), name);
}

/** A text file's lines, from its bytes in pieces. Any of CR, LF and CRLF ends a line. */
export function* decodeLines(chunks: Iterable<Uint8Array>, name: string): Generator<string> {
  let decoder: TextDecoder | undefined;
  let rest = '';
  for (const chunk of chunks) {
    decoder ??= decoderFor(chunk);
    // A CR at the very end may be half of a CRLF.
    const lines = (rest + checked(decoder.decode(chunk, { stream: true }), name)).split(
      /\r\n|\n|\r(?!$)/,
    );
    rest = lines.pop()!;
    if (
      rest.length > MAX_LINE_CHARACTERS ||
      lines.some((line) => line.length > MAX_LINE_CHARACTERS)
    ) {
      throw new UsageError(
        'bad-text',
        `${name} has a line of more than ${MAX_LINE_CHARACTERS} characters. Give each sample a row of its own.`,
      );
    }
    yield* lines;
  }
  if (rest) yield rest.replace(/\r$/, '');
}

/** Judges by the first bytes. The decoder drops a byte-order mark. */
function decoderFor(start: Uint8Array): TextDecoder {
  const [first, second] = start;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) {
    return new TextDecoder('utf-16le');
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) {
    return new TextDecoder('utf-16be');
  }
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(start, { stream: true });
    return new TextDecoder('utf-8');
  } catch {
    // A legacy code page can differ only in names and comments: digits are the same in all.
    return new TextDecoder('windows-1252');
  }
}

function checked(text: string, name: string): string {
  if (text.includes('\0')) {
    throw new UsageError('bad-text', `${name} is not text in UTF-8 or UTF-16.`);
  }
  // DOS marks the end of a file with Ctrl-Z, and East Asian keyboards give digits of full width.
  return text.replaceAll('\x1a', '').replace(/[\uff01-\uff5e]+/g, (wide) => wide.normalize('NFKC'));
}
