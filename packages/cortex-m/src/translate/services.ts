import { ENTRY_COUNT, ENTRY_TABLE, INSTRUCTIONS_DONE, TARGET } from '../scratch';
import { Type, type Code } from '../wasm/encoding';
import * as wasm from '../wasm/instructions';
import { i32, i64, local } from '../wasm/instructions';
import { encodeModule, type FunctionSpec, type Signature } from '../wasm/module';
import { fusedMultiplyAdd, FUSED } from './fused';
import { LOCALS } from './locals';
import { left, loadWord, masked, plus, ZERO } from './words';

/** Firmware's calls are the host's calls, up to this depth. Deeper ones unwind its stack first. */
const MAX_DEPTH = 256;

/** Takes the fuel and a depth or a number, and gives the fuel back. TARGET says where to go on. */
const REGION: Signature = { parameters: [Type.i64, Type.i32], results: [Type.i64] };
const DISPATCH: Signature = { parameters: [Type.i64, Type.i32, Type.i32], results: [Type.i64] };

/** The functions that every translation imports, by their numbers there. */
export const Service = { dispatch: 0, interpret: 1, fused: 2 } as const;

export function encodeRegion(body: Code): Uint8Array<ArrayBuffer> {
  return encodeModule({
    imports: { dispatch: DISPATCH, interpret: REGION, fused: FUSED },
    functions: [{ name: 'run', signature: REGION, locals: LOCALS, body }],
  });
}

/**
 * The module that ties translations together. It alone imports the table and JavaScript, because
 * the host copies the one and compiles a wrapper for the other in each module that does.
 */
export function encodeServices(): Uint8Array<ArrayBuffer> {
  const [HAND_OVER, DISPATCH_FUNCTION] = [0, 1];
  const loadFuel = i64.load(ZERO, 4 * INSTRUCTIONS_DONE);
  const storeFuel = (fuel: Code) => i64.store(ZERO, 4 * INSTRUCTIONS_DONE, fuel);
  const interpret: FunctionSpec = {
    ...{ name: 'interpret', signature: REGION, locals: [] },
    body: [storeFuel(local.get(0)), wasm.call(HAND_OVER, local.get(1)), loadFuel],
  };
  const enter: FunctionSpec = {
    ...{ name: 'enter', signature: { parameters: [], results: [] }, locals: [] },
    body: storeFuel(wasm.call(DISPATCH_FUNCTION, loadFuel, ZERO, ZERO)),
  };
  return encodeModule({
    table: REGION,
    imports: { handOver: { parameters: [Type.i32], results: [] } },
    functions: [dispatch(), interpret, enter, fusedMultiplyAdd()],
  });
}

/** Runs translations until TARGET is `until`, or is an address that has none. */
function dispatch(): FunctionSpec {
  const [FUEL, UNTIL, DEPTH, ENTRY] = [0, 1, 2, 3];
  const giveUp = wasm.returnWith(local.get(FUEL));
  const slot = i32.load(local.get(ENTRY), ENTRY_TABLE + 4);
  const body = [
    wasm.when(i32.gtU(local.get(DEPTH), i32.const(MAX_DEPTH)), giveUp),
    wasm.LOOP,
    local.set(ENTRY, left(masked(loadWord(TARGET), 2 * (ENTRY_COUNT - 1)), 2)),
    wasm.when(i32.ne(i32.load(local.get(ENTRY), ENTRY_TABLE), loadWord(TARGET)), giveUp),
    local.set(FUEL, wasm.callIndirect(slot, local.get(FUEL), plus(local.get(DEPTH), 1))),
    wasm.brIf(i32.ne(loadWord(TARGET), local.get(UNTIL)), 0),
    wasm.END,
    local.get(FUEL),
  ];
  return { name: 'dispatch', signature: DISPATCH, locals: [[1, Type.i32]], body };
}
