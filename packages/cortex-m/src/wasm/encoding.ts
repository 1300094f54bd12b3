/** Bytes of WebAssembly, nested as they were put together. An expression leaves one value. */
export type Code = number | readonly Code[];

export const Type = { i32: 0x7f, i64: 0x7e, f32: 0x7d, f64: 0x7c } as const;
export type Type = (typeof Type)[keyof typeof Type];

/** LEB128 */
export function unsigned(value: number): Code {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

/** Signed LEB128, of any safe integer. */
export function signed(value: number): Code {
  if (value >= -0x40 && value < 0x40) return value & 0x7f;
  return [(value & 0x7f) | 0x80, signed(Math.floor(value / 0x80))];
}

export function flatten(code: Code, bytes: number[] = []): number[] {
  if (typeof code === 'number') bytes.push(code);
  else {
    for (let index = 0; index < code.length; index++) {
      const part = code[index]!;
      if (typeof part === 'number') bytes.push(part);
      else flatten(part, bytes);
    }
  }
  return bytes;
}

export function vector(items: readonly Code[]): Code {
  return [unsigned(items.length), items];
}
