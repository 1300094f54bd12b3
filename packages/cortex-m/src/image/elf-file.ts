import { badImage } from './image';

/** A section header. */
export interface Section {
  readonly nameOffset: number;
  readonly type: number;
  readonly flags: number;
  readonly address: number;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
}

/** A program header of type PT_LOAD. */
export interface LoadSegment {
  readonly offset: number;
  readonly loadAddress: number;
  readonly fileSize: number;
}

export const HEADER_BYTES = 52;
export const PROGRAM_HEADER_BYTES = 32;
const SECTION_HEADER_BYTES = 40;
const PT_LOAD = 1;
/** Longer names, which only templates have, are cut. */
const MAX_NAME_BYTES = 1024;

/** The tables of a 32-bit little-endian ELF file. Every range is checked against the file's end. */
export class ElfFile {
  readonly header: DataView;
  readonly segments: LoadSegment[] = [];
  readonly sections: Section[] = [];
  private readonly decoder = new TextDecoder();

  constructor(private readonly bytes: Uint8Array) {
    this.header = this.view('header', 0, HEADER_BYTES);
    for (const word of this.table('program headers', 28, 42, PROGRAM_HEADER_BYTES)) {
      if (word(0) === PT_LOAD) {
        this.segments.push({ offset: word(1), loadAddress: word(3), fileSize: word(4) });
      }
    }
    for (const word of this.table('section headers', 32, 46, SECTION_HEADER_BYTES)) {
      this.sections.push({
        nameOffset: word(0),
        type: word(1),
        flags: word(2),
        address: word(3),
        offset: word(4),
        size: word(5),
        link: word(6),
      });
    }
  }

  range(what: string, offset: number, size: number): Uint8Array {
    if (offset + size > this.bytes.length) {
      throw badImage(
        `The ELF file is truncated: it has ${this.bytes.length} bytes, and needs ${offset + size} for its ${what}.`,
      );
    }
    return this.bytes.subarray(offset, offset + size);
  }

  view(what: string, offset: number, size: number): DataView {
    const { buffer, byteOffset } = this.range(what, offset, size);
    return new DataView(buffer, byteOffset, size);
  }

  /** A name from the string table with that section index, without control characters. */
  name(tableIndex: number, offset: number): string {
    const table = this.sections[tableIndex];
    if (!table) return '';
    const rest = this.range('names', table.offset, table.size).subarray(
      offset,
      offset + MAX_NAME_BYTES,
    );
    const end = rest.indexOf(0);
    return this.decoder.decode(end < 0 ? rest : rest.subarray(0, end)).replace(/\p{Cc}/gu, '?');
  }

  sectionName(section: Section): string {
    return this.name(this.header.getUint16(50, true), section.nameOffset);
  }

  /** A reader of words for each entry. The entries' count follows their size in the header. */
  private table(what: string, offsetField: number, sizeField: number, entryBytes: number) {
    const offset = this.header.getUint32(offsetField, true);
    const count = offset === 0 ? 0 : this.header.getUint16(sizeField + 2, true);
    if (count > 0 && this.header.getUint16(sizeField, true) !== entryBytes) {
      throw badImage(`The ELF file is damaged: its ${what} have the wrong size.`);
    }
    const table = this.view(what, count === 0 ? 0 : offset, count * entryBytes);
    return Array.from(
      { length: count },
      (_, entry) => (index: number) => table.getUint32(entry * entryBytes + 4 * index, true),
    );
  }
}
