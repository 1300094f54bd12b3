import { ENTRY_COUNT, ENTRY_TABLE, INSTRUCTIONS_DONE, TARGET } from '../scratch';
import { Type, type Code } from '../wasm/encoding';
import * as wasm from '../wasm/instructions';
import { i32, i64, local } from '../wasm/instructions';
import { encodeModule, type FunctionSpec, type Signature } from '../wasm/module';
import { fusedMultiplyAdd, FUSED } from './fused';
import { left, loadWord, masked, plus, ZERO } from './words';

/** As a target, it makes all translated code return. */
export const UNWIND = 0xf0000000 | 0;
/** Firmware's calls are the host's calls, up to this depth. Deeper ones unwind its stack first. */
const MAX_DEPTH = 256;
/** What the dispatcher then gives JavaScript in place of `until`. */
export const TOO_DEEP = 0;

/** Takes the fuel and a depth or a number, and gives the fuel back. TARGET says where to go on. */
const REGION: Signature = { parameters: [Type.i64, Type.i32], results: [Type.i64] };
const DISPATCH: Signature = { parameters: [Type.i64, Type.i32, Type.i32], results: [Type.i64] };

/** The functions that every translation imports, by their numbers there. */
export const Service = { dispatch: 0, interpret: 1, fused: 2 } as const;

export function encodeRegion(body: Code, locals: readonly Type[]): Uint8Array<ArrayBuffer> {
  return encodeModule({
    imports: { dispatch: DISPATCH, interpret: REGION, fused: FUSED },
    functions: [{ name: 'run', signature: REGION, locals, body }],
  });
}

/**
 * The module that ties translations together. It alone imports the table and JavaScript, because
 * the host copies the one and compiles a wrapper for the other in each module that does.
 */
export function encodeServices(): Uint8Array<ArrayBuffer> {
  const callback: Signature = { parameters: [Type.i32], results: [] };
  const interpret: FunctionSpec = {
    ...{ name: 'interpret', signature: REGION, locals: [] },
    body: callBack(INTERPRET_ONE, local.get(0), local.get(1)),
  };
  const enter: FunctionSpec = {
    ...{ name: 'enter', signature: { parameters: [], results: [] }, locals: [] },
    body: storeFuel(wasm.call(DISPATCH_FUNCTION, loadFuel(), i32.const(UNWIND), ZERO)),
  };
  return encodeModule({
    table: REGION,
    imports: { interpretOne: callback, fallBack: callback },
    functions: [dispatch(), interpret, enter, fusedMultiplyAdd()],
  });
}

// The first functions of that module.
const [INTERPRET_ONE, FALL_BACK, DISPATCH_FUNCTION] = [0, 1, 2];

const loadFuel = () => i64.load(ZERO, 4 * INSTRUCTIONS_DONE);
const storeFuel = (fuel: Code) => i64.store(ZERO, 4 * INSTRUCTIONS_DONE, fuel);

/** JavaScript gets the fuel through memory, where it needs no BigInt. */
function callBack(index: number, fuel: Code, argument: Code): Code {
  return [storeFuel(fuel), wasm.call(index, argument), loadFuel()];
}

/** Runs translations until TARGET is `until`. */
function dispatch(): FunctionSpec {
  const [FUEL, UNTIL, DEPTH, ENTRY, NEXT] = [0, 1, 2, 3, 4];
  const [fuel, until, depth] = [local.get(FUEL), local.get(UNTIL), local.get(DEPTH)];
  const [entry, next] = [local.get(ENTRY), local.get(NEXT)];
  const tooDeep = [
    wasm.when(i32.eq(next, i32.const(UNWIND)), wasm.returnWith(fuel)),
    wasm.returnWith(callBack(FALL_BACK, fuel, i32.const(TOO_DEEP))),
  ];
  const body = [
    local.set(NEXT, loadWord(TARGET)),
    wasm.when(i32.gtU(depth, i32.const(MAX_DEPTH)), tooDeep),
    wasm.LOOP,
    local.set(ENTRY, left(masked(next, 2 * (ENTRY_COUNT - 1)), 2)),
    [i32.eq(i32.load(entry, ENTRY_TABLE), next), wasm.IF],
    local.set(FUEL, wasm.callIndirect(i32.load(entry, ENTRY_TABLE + 4), fuel, plus(depth, 1))),
    wasm.ELSE,
    wasm.when(i32.eq(next, i32.const(UNWIND)), wasm.returnWith(fuel)),
    local.set(FUEL, callBack(FALL_BACK, fuel, until)),
    wasm.END,
    local.set(NEXT, loadWord(TARGET)),
    wasm.brIf(i32.ne(next, until), 0),
    wasm.END,
    fuel,
  ];
  return { name: 'dispatch', signature: DISPATCH, locals: [Type.i32, Type.i32], body };
}
