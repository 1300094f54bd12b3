import { UsageError, type Memory, type TypedArrayConstructor } from '@mcu/core';
import type { FirmwareSymbol, SymbolTable } from '@mcu/cortex-m';

/** A symbol, or an error that says why there is none. */
export function findSymbol(symbols: SymbolTable | undefined, name: string): FirmwareSymbol {
  const found = symbols?.find(name);
  if (found) return found;
  const part = String(name).toLowerCase();
  const similar = symbols?.all.filter((symbol) => symbol.name.toLowerCase().includes(part)) ?? [];
  let hint = 'The compiler may have inlined or dropped it.';
  if (!symbols?.all.length) hint = 'Only an ELF file that is not stripped has symbols.';
  else if (similar.length > 0) {
    const names = similar.slice(0, 5).map((symbol) => symbol.name);
    hint = `It has ${names.join(', ')}.`;
  }
  throw new UsageError('unknown-symbol', `The firmware has no symbol "${name}". ${hint}`);
}

/** A variable of 1, 2 or 4 bytes, unsigned. */
export function readInteger(memory: Memory, symbol: FirmwareSymbol): number {
  checkInteger(symbol);
  return memory.read(symbol.address, symbol.size).reduceRight((word, byte) => 256 * word + byte, 0);
}

export function readArray<View extends ArrayBufferView>(
  memory: Memory,
  { name, address, size }: FirmwareSymbol,
  type: TypedArrayConstructor<View>,
): View {
  const length = size / type.BYTES_PER_ELEMENT;
  if (!Number.isInteger(length) || size === 0) {
    throw refuse(
      `${name} has ${size} bytes, so it is no array of ${type.BYTES_PER_ELEMENT}-byte items.`,
    );
  }
  return new type(memory.read(address, size).buffer as ArrayBuffer, 0, length);
}

export function writeVariable(
  memory: Memory,
  symbol: FirmwareSymbol,
  value: number | ArrayBufferView,
): void {
  const { name, address, size } = symbol;
  if (ArrayBuffer.isView(value)) {
    if (value.byteLength > size) {
      throw refuse(`${value.byteLength} bytes do not fit in ${name}, which has ${size}.`);
    }
    return memory.write(address, value);
  }
  memory.write(address, new Uint8Array(Uint32Array.of(unsignedIn(symbol, value)).buffer, 0, size));
}

/** The bits that an integer, signed or not, has in a variable. */
export function unsignedIn(symbol: FirmwareSymbol, value: number): number {
  checkInteger(symbol);
  const range = 2 ** (8 * symbol.size);
  if (!Number.isInteger(value) || value < -range / 2 || value >= range) {
    throw refuse(
      `${value} is not a whole number that fits the ${8 * symbol.size} bits of ${symbol.name}.`,
    );
  }
  return value < 0 ? value + range : value;
}

function checkInteger({ name, size }: FirmwareSymbol): void {
  if (size !== 1 && size !== 2 && size !== 4) {
    throw refuse(`${name} has ${size} bytes, so it is no integer of 1, 2 or 4. Use a typed array.`);
  }
}

function refuse(message: string): UsageError {
  return new UsageError('bad-variable', message);
}
