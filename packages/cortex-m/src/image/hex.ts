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

/** 32 MiB in records of 16 bytes. */
const MAX_RECORDS = 0x200000;

/** Whether the first line that is not blank or a comment starts like a record. */
export function isHex(bytes: Uint8Array): boolean {
  return /^\s*(?:(?:[;#]|\/\/).*[\r\n]\s*)*:[0-9a-f]{8}/i.test(decode(bytes.subarray(0, 4096)));
}

/** Reads Intel HEX. Files that were joined end to end, a boot loader and a program, load as one. */
export function readHex(file: Uint8Array): FirmwareImage {
  const pieces: ImageSegment[] = [];
  let base = 0;
  let segmented = false;
  let entry: number | undefined;
  let ended = false;
  for (const [line, text] of records(decode(file))) {
    const record = parseRecord(text, line);
    const offset = (record[1]! << 8) | record[2]!;
    const type = record[3]!;
    const data = record.subarray(4, -1);
    const word = (index: number) => (data[index]! << 8) | data[index + 1]!;
    if (type > START_LINEAR) throw badLine(line, `has the unknown type ${formatHex(type, 2)}`);
    if (type !== DATA && data.length !== DATA_BYTES[type])
      throw badLine(line, `has ${data.length} bytes of data, and its type ${DATA_BYTES[type]}`);
    ended = type === END_OF_FILE;
    if (type === DATA) {
      if (pieces.length >= MAX_RECORDS)
        throw badImage(`The HEX file has more than the limit of ${MAX_RECORDS} data records.`);
      // Only a segment's offsets wrap around.
      const room = segmented ? 0x10000 - offset : data.length;
      pieces.push({ address: base + offset, bytes: data.subarray(0, room) });
      if (data.length > room) pieces.push({ address: base, bytes: data.subarray(room) });
    } else if (type === START_SEGMENT || type === START_LINEAR) {
      entry = word(0) * (type === START_SEGMENT ? 0x10 : 0x10000) + word(2);
    } else {
      segmented = type === SEGMENT_ADDRESS;
      base = ended ? 0 : word(0) * (type === LINEAR_ADDRESS ? 0x10000 : 0x10);
    }
  }
  if (!ended) throw badImage('The HEX file is truncated: it has no end-of-file record.');
  const segments = joinSegments(pieces);
  return { format: 'hex', segments, entry, sections: [], symbols: symbolTable([]) };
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

function parseRecord(text: string, line: number): Uint8Array {
  if (text[0] !== ':') throw badLine(line, 'does not begin with a colon');
  if (/[^0-9a-f]/i.test(text.slice(1))) throw badLine(line, 'has more than hexadecimal digits');
  const byteAt = (index: number) => parseInt(text.slice(1 + 2 * index, 3 + 2 * index), 16);
  const length = 5 + (byteAt(0) || 0);
  if (text.length < 1 + 2 * length) throw badLine(line, 'is truncated');
  if (text.length > 1 + 2 * length) throw badLine(line, 'is longer than its byte count says');
  const record = new Uint8Array(length);
  let sum = 0;
  for (let index = 0; index < length; index++) sum += record[index] = byteAt(index);
  if (sum % 256 !== 0) throw badLine(line, 'has a wrong checksum');
  return record;
}

function badLine(line: number, problem: string): Error {
  return badImage(`Line ${line} of the HEX file ${problem}.`);
}
