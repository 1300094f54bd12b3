import { signed, Type, unsigned, vector, type Code } from './encoding';

// WebAssembly's instructions as functions of their operands, under the specification's names.
// A number is never an operand: it is a byte of code. Constants are made with `const`.

const unary = (opcode: Code) => (a: Code) => [a, opcode] as Code;
const binary = (opcode: Code) => (a: Code, b: Code) => [a, b, opcode] as Code;
const load = (opcode: number) => (address: Code, offset: number) =>
  [address, opcode, 0, unsigned(offset)] as Code;
const store = (opcode: number) => (address: Code, offset: number, value: Code) =>
  [address, value, opcode, 0, unsigned(offset)] as Code;

export const i32 = {
  const: (value: number): Code => [0x41, signed(value | 0)],
  ...{ load: load(0x28), load8S: load(0x2c), load8U: load(0x2d) },
  ...{ load16S: load(0x2e), load16U: load(0x2f) },
  ...{ store: store(0x36), store8: store(0x3a), store16: store(0x3b) },
  ...{ eqz: unary(0x45), eq: binary(0x46), ne: binary(0x47) },
  ...{ ltS: binary(0x48), ltU: binary(0x49), gtS: binary(0x4a), gtU: binary(0x4b) },
  ...{ leS: binary(0x4c), leU: binary(0x4d), geS: binary(0x4e), geU: binary(0x4f) },
  ...{ clz: unary(0x67), add: binary(0x6a), sub: binary(0x6b), mul: binary(0x6c) },
  ...{ divS: binary(0x6d), divU: binary(0x6e) },
  ...{ and: binary(0x71), or: binary(0x72), xor: binary(0x73) },
  ...{ shl: binary(0x74), shrS: binary(0x75), shrU: binary(0x76), rotr: binary(0x78) },
  ...{ wrap: unary(0xa7), truncS: unary(0xaa), truncU: unary(0xab), reinterpret: unary(0xbc) },
  ...{ extend8S: unary(0xc0), extend16S: unary(0xc1) },
};

export const i64 = {
  const: (value: number): Code => [0x42, signed(value)],
  ...{ load: load(0x29), store: store(0x37) },
  ...{ ne: binary(0x52), ltS: binary(0x53), gtS: binary(0x55) },
  ...{ add: binary(0x7c), sub: binary(0x7d), mul: binary(0x7e) },
  ...{ and: binary(0x83), or: binary(0x84), xor: binary(0x85) },
  ...{ shl: binary(0x86), shrS: binary(0x87), shrU: binary(0x88) },
  ...{ extendS: unary(0xac), extendU: unary(0xad), reinterpret: unary(0xbd) },
};

/** The two precisions have the same instructions, in the same order. */
function floatInstructions(type: Type, comparison: number, arithmetic: number) {
  const double = type === Type.f64;
  const constant = (value: number): Code => {
    const { buffer } = (double ? Float64Array : Float32Array).of(value);
    return [double ? 0x44 : 0x43, [...new Uint8Array(buffer)]];
  };
  return {
    ...{ type, const: constant },
    ...{ load: load(double ? 0x2b : 0x2a), store: store(double ? 0x39 : 0x38) },
    ...{ eq: binary(comparison), ne: binary(comparison + 1) },
    ...{ lt: binary(comparison + 2), gt: binary(comparison + 3) },
    ...{ abs: unary(arithmetic), neg: unary(arithmetic + 1) },
    ...{ ceil: unary(arithmetic + 2), floor: unary(arithmetic + 3) },
    ...{
      trunc: unary(arithmetic + 4),
      nearest: unary(arithmetic + 5),
      sqrt: unary(arithmetic + 6),
    },
    ...{ add: binary(arithmetic + 7), sub: binary(arithmetic + 8) },
    ...{ mul: binary(arithmetic + 9), div: binary(arithmetic + 10) },
    ...{ min: binary(arithmetic + 11), max: binary(arithmetic + 12) },
    copysign: binary(arithmetic + 13),
  };
}

export type FloatInstructions = ReturnType<typeof floatInstructions>;

export const f32 = {
  ...floatInstructions(Type.f32, 0x5b, 0x8b),
  demote: unary(0xb6),
  reinterpret: unary(0xbe),
};
export const f64 = {
  ...floatInstructions(Type.f64, 0x61, 0x99),
  ...{ convertS: unary(0xb7), convertU: unary(0xb8) },
  ...{ promote: unary(0xbb), reinterpret: unary(0xbf) },
};

export const local = {
  get: (index: number): Code => [0x20, index],
  set: (index: number, value: Code): Code => [value, 0x21, index],
};

const NO_RESULT = 0x40;
export const UNREACHABLE = 0x00;
export const BLOCK: Code = [0x02, NO_RESULT];
export const BLOCK_WITH_I32: Code = [0x02, Type.i32];
export const LOOP: Code = [0x03, NO_RESULT];
export const IF: Code = [0x04, NO_RESULT];
export const ELSE = 0x05;
export const END = 0x0b;
export const DROP = 0x1a;

export const br = (depth: number): Code => [0x0c, unsigned(depth)];
export const brIf = (condition: Code, depth: number): Code => [condition, 0x0d, unsigned(depth)];
export const brTable = (index: Code, depths: readonly number[], otherwise: number): Code => [
  ...[index, 0x0e, vector(depths.map(unsigned)), unsigned(otherwise)],
];
export const when = (condition: Code, ...body: Code[]): Code => [condition, IF, body, END];
export const returnWith = (value: Code): Code => [value, 0x0f];
export const call = (index: number, ...values: Code[]): Code => [values, 0x10, index];
export const callIndirect = (slot: Code, ...values: Code[]): Code => [values, slot, 0x11, 0, 0];
export const select = (condition: Code, yes: Code, no: Code): Code => [yes, no, condition, 0x1b];
