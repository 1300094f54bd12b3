import { formatHex } from '@mcu/core';
import { badImage, joinSegments, type FirmwareImage, type ImageSegment } from './image';
import { symbolTable } from './symbols';

const DATA = 0;
const END_OF_FILE = 1;
const SEGMENT_ADDRESS = 2;
const START_SEGMENT = 3;
const LINEAR_ADDRESS = 4;
const START_LINEAR = 5;
/** The length of each other record's data, by type. */
const DATA_BYTES = [undefined, 0, 2, 4, 2, 4];

const MAX_RUNS = 200_000;

/** Whether the first line that is not blank or a comment starts like a record. */
export function isHex(bytes: Uint8Array): boolean {
  return /^\s*(?:(?:[;#]|\/\/).*[\r\n]\s*)*:[0-9a-f]{8}/i.test(decode(bytes.subarray(0, 4096)));
}

/** Reads Intel HEX. Files that were joined end to end, a boot loader and a program, load as one. */
export function readHex(file: Uint8Array): FirmwareImage {
  const contents = new Contents(file.length >> 1);
  const record = new Uint8Array(5 + 255);
  const word = (index: number) => (record[index]! << 8) | record[index + 1]!;
  let base = 0;
  let segmented = false;
  let entry: number | undefined;
  let ended = false;
  for (const [line, text] of records(decode(file))) {
    parseRecord(text, line, record);
    const [count, offset, type] = [record[0]!, word(1), record[3]!];
    if (type > START_LINEAR) throw badLine(line, `has the unknown type ${formatHex(type, 2)}`);
    if (type !== DATA && count !== DATA_BYTES[type]) {
      throw badLine(line, `has ${count} bytes of data, and its type takes ${DATA_BYTES[type]}`);
    }
    ended = type === END_OF_FILE;
    if (type === DATA) {
      // Only a segment's offsets wrap around.
      for (let index = 0; index < count; index++) {
        contents.add(
          base + (segmented ? (offset + index) & 0xffff : offset + index),
          record[4 + index]!,
        );
      }
    } else if (type === START_SEGMENT || type === START_LINEAR) {
      entry = word(4) * (type === START_SEGMENT ? 0x10 : 0x10000) + word(6);
    } else {
      segmented = type === SEGMENT_ADDRESS;
      base = ended ? 0 : word(4) * (type === LINEAR_ADDRESS ? 0x10000 : 0x10);
    }
  }
  if (!ended) throw badImage('The HEX file is truncated: it has no end-of-file record.');
  const segments = joinSegments(contents.pieces());
  return { format: 'hex', segments, entry, sections: [], symbols: symbolTable([]) };
}

/** Collects bytes into runs of consecutive addresses. */
class Contents {
  private readonly bytes: Uint8Array;
  private readonly runs: { address: number; start: number }[] = [];
  private length = 0;
  private nextAddress = -1;

  constructor(capacity: number) {
    this.bytes = new Uint8Array(capacity);
  }

  add(address: number, byte: number): void {
    if (
      address !== this.nextAddress &&
      this.runs.push({ address, start: this.length }) > MAX_RUNS
    ) {
      throw badImage(`The HEX file has more than the limit of ${MAX_RUNS} separate ranges.`);
    }
    this.bytes[this.length++] = byte;
    this.nextAddress = address + 1;
  }

  pieces(): ImageSegment[] {
    return this.runs.map(({ address, start }, index) => ({
      address,
      bytes: this.bytes.subarray(start, this.runs[index + 1]?.start ?? this.length),
    }));
  }
}

/** PowerShell's redirection writes UTF-16. The decoder drops a byte-order mark. */
function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const little = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const big = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  return new TextDecoder(little ? 'utf-16le' : big ? 'utf-16be' : 'utf-8').decode(bytes);
}

/** Each line that is not blank or a comment, with its number. DOS ends a file with Ctrl-Z. */
function* records(text: string): Generator<[line: number, text: string]> {
  let line = 1;
  let start = 0;
  for (let at = 0; at <= text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > 0x1a || code === 0x09) continue;
    const content = at > start ? text.slice(start, at).trim() : '';
    if (content !== '' && !/^([;#]|\/\/)/.test(content)) yield [line, content];
    if (code === 0x0a || (code === 0x0d && text[at + 1] !== '\n')) line++;
    start = at + 1;
  }
}

function parseRecord(text: string, line: number, record: Uint8Array): void {
  if (text[0] !== ':') throw badLine(line, 'does not begin with a colon');
  if (/.[^0-9a-f]/is.test(text)) throw badLine(line, 'has more than hexadecimal digits');
  // Letters of either case have bit 6 set, and count from 1 in their low bits.
  const digit = (at: number) => (text.charCodeAt(at) & 0xf) + 9 * (text.charCodeAt(at) >> 6);
  const length = 5 + 16 * digit(1) + digit(2);
  if (text.length < 1 + 2 * length) throw badLine(line, 'is truncated');
  if (text.length > 1 + 2 * length) throw badLine(line, 'is longer than its byte count says');
  let sum = 0;
  for (let index = 0; index < length; index++) {
    sum += record[index] = 16 * digit(2 * index + 1) + digit(2 * index + 2);
  }
  if (sum % 256 !== 0) throw badLine(line, 'has a wrong checksum');
}

function badLine(line: number, problem: string): Error {
  return badImage(`Line ${line} of the HEX file ${problem}.`);
}
