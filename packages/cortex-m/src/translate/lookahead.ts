import { BRANCH_CYCLES } from '../decode/cycles';
import { NONE, PC, Shift, type Op } from '../decode/operation';
import { setsFlags } from '../execute/alu';
import { canSelect } from './emit/emitters';
import { FLAG_GROUPS, type FlagGroup } from './flags';
import type { Node } from './node';

/** One check of the fuel covers at most this; so much, at worst, is interpreted before each event. */
const MAX_COVERED_CYCLES = 80;
const MAX_FLAG_LOOKAHEAD = 8;
const ARITHMETIC: readonly Op[] = ['add', 'sub', 'rsb', 'cmp', 'cmn'];
const TESTS: readonly Op[] = ['cmp', 'cmn', 'tst', 'teq'];

/** The most that a node's instruction can cost. */
export function costOf({ kind, instruction }: Node): number {
  const straight = kind === 'plain' || kind === 'condition' || kind === 'interpreted';
  return instruction!.cycles + (straight ? 0 : BRANCH_CYCLES);
}

/** For each node, by its order: the cycles that a check of the fuel there should ask for. */
export function fuelNeeds(nodes: readonly Node[]): number[] {
  const needs = nodes.map(() => 0);
  for (const node of nodes.toReversed()) {
    let further = 0;
    // Other code uses up fuel, and each turn of a loop checks for itself.
    for (const next of node.kind === 'call' || node.kind === 'interpreted' ? [] : node.successors) {
      further = Math.max(further, next.body ? overwrittenFlags(next).cycles : needs[next.order]!);
    }
    needs[node.order] = Math.min(costOf(node) + further, MAX_COVERED_CYCLES);
  }
  return needs;
}

/** The flags that the code from a node on replaces before anyone can see them, and how soon. */
export function overwrittenFlags(start: Node): { groups: readonly FlagGroup[]; cycles: number } {
  let groups: readonly FlagGroup[] = [];
  let node = start;
  let cycles = 0;
  for (let count = 0; count < MAX_FLAG_LOOKAHEAD && node.kind === 'plain'; count++) {
    const instruction = node.instruction!;
    const { op, shift } = instruction;
    const readsCarry = op === 'adc' || op === 'sbc' || shift === Shift.RRX;
    const cannotStop = canSelect(instruction) || TESTS.includes(op);
    if (node.it !== 0 || readsCarry || !cannotStop) break;
    cycles += instruction.cycles;
    if (setsFlags(instruction, 0)) groups = ARITHMETIC.includes(op) ? FLAG_GROUPS : ['nz'];
    if (groups === FLAG_GROUPS) break;
    node = node.next!;
  }
  return { groups, cycles: groups.length > 0 ? cycles : 0 };
}

/** Whether a turn of a loop ends with the flags of a subtraction, which the next may have to show. */
export function carriesComparison(header: Node): boolean {
  if (overwrittenFlags(header).groups === FLAG_GROUPS) return false;
  let node = header.predecessors.find(({ order }) => order >= header.order)!;
  while (node !== header && !setsFlags(node.instruction!, node.it)) node = node.dominator!;
  return node.instruction!.op === 'cmp' || node.instruction!.op === 'sub';
}

/** The registers to keep in locals from turn to turn of a loop: none if it calls, which loses them. */
export function loopRegisters(body: readonly Node[]): number {
  let registers = 0;
  for (const node of body) {
    if (node.kind === 'call' || node.kind === 'interpreted') return 0;
    const { op, rd, rn, rm, ra } = node.instruction!;
    const stored = op === 'str' || op === 'strd' || op === 'mlal' ? rd : NONE;
    for (const register of [stored, rn, rm, ra]) if (register !== NONE) registers |= 1 << register;
  }
  return registers & ~(1 << PC);
}
