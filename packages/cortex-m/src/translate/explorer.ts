import type { Core } from '../core';
import { ALWAYS, LR, PC, SP } from '../decode/operation';
import { advanceIt, setsFlags } from '../execute/alu';
import type { Instruction } from '../execute/instruction';
import type { CodeCache } from '../memory/code-cache';
import { literalOf } from './constants';
import { jumpTableOf } from './jump-table';
import { Node, type CallStack } from './node';
import { Arrival } from './translation';
import { canSelect, canTranslate } from './emit/emitters';

/** Larger regions save few jumps, and take the host's optimiser disproportionately long. */
const MAX_NODES = 1200;
/** In a region that starts in the middle of things, a node that repeats another region counts as this many. */
const REPEATED_NODE_COST = 12;
const MAX_INLINED_INSTRUCTIONS = 40;
const MAX_INLINING_DEPTH = 3;

/** Finds the region that starts at an instruction: what can be reached from it, busiest code first. */
export class Explorer {
  private readonly root: CallStack = {
    returnAddress: 0,
    outer: undefined,
    depth: 0,
    nodes: new Map(),
  };
  private readonly waiting: Node[] = [];

  /** Whether to take in code that has never run. */
  private readonly eager: boolean;
  /** Code that has run less often is left out: a loop's region is for the loop's busy paths. */
  private readonly leastRuns: number;

  constructor(
    private readonly core: Core,
    private readonly code: CodeCache,
    private readonly entry: Instruction,
    private readonly arrival: Arrival,
    private readonly translateAfter: number,
  ) {
    this.eager = translateAfter === 0;
    this.leastRuns = arrival === Arrival.Loop ? translateAfter >> 2 : 0;
  }

  explore(): Node {
    const { waiting } = this;
    const first = this.nodeAt(this.entry.address, 0, this.root);
    const aside = this.arrival === Arrival.Other && !this.eager;
    for (let left = MAX_NODES; left > 0 && waiting.length > 0;) {
      let best = waiting.length - 1;
      for (let index = best - 1; index >= 0; index--) {
        if (goesBefore(waiting[index]!, waiting[best]!)) best = index;
      }
      const node = waiting.splice(best, 1)[0]!;
      left -= aside && node.instruction!.translated ? REPEATED_NODE_COST : 1;
      // A region that only leads back to another need not repeat it.
      if (!(aside && node.it === 0 && node.instruction!.translation)) this.expand(node);
    }
    if (this.arrival === Arrival.Loop && !this.eager) keepLoop(first);
    return first;
  }

  private instructionAt(address: number): Instruction | undefined {
    const instruction = this.eager ? this.code.decodeAt(address) : this.code.known(address);
    if (!instruction || instruction.guards & this.core.guardMask) return undefined;
    return instruction.runs >= this.leastRuns || instruction === this.entry
      ? instruction
      : undefined;
  }

  private nodeAt(address: number, it: number, calls: CallStack): Node {
    const key = address * 0x100 + it;
    let node = calls.nodes.get(key);
    if (node) return node;
    node = new Node(address, it, calls);
    calls.nodes.set(key, node);
    node.instruction = this.instructionAt(address);
    if (node.instruction) this.waiting.push(node);
    else node.kind = 'stop';
    return node;
  }

  private expand(node: Node): void {
    const instruction = node.instruction!;
    const { it, calls } = node;
    const itAfter = it !== 0 ? advanceIt(it) : instruction.op === 'it' ? instruction.imm : 0;
    const following = () => this.nodeAt(instruction.end, itAfter, calls!);
    const jumps = changesFlow(instruction);
    if (!canTranslate(this.core, instruction) || (jumps && itAfter !== 0)) {
      node.kind = 'interpreted';
      if (it !== 0 || !(jumps || instruction.op === 'undefined')) node.next = following();
      return;
    }
    let body = node;
    const conditional = it !== 0 && it >> 4 < ALWAYS;
    const simple =
      canSelect(instruction) || (!jumps && literalOf(this.core, instruction) !== undefined);
    node.selects = conditional && simple && !setsFlags(instruction, it);
    if (conditional && !node.selects) {
      node.kind = 'condition';
      node.next = following();
      body = node.taken = new Node(node.address, it, calls);
      body.instruction = instruction;
    }
    if (jumps) return this.expandJump(body, following);
    body.kind = 'plain';
    body.next = following();
  }

  private expandJump(node: Node, following: () => Node): void {
    const instruction = node.instruction!;
    const { op, imm, end } = instruction;
    const calls = node.calls!;
    if (op === 'b' || op === 'cbz' || op === 'cbnz') {
      node.kind = 'branch';
      if (isConditional(instruction)) node.next = following();
      node.taken = this.nodeAt(imm, 0, calls);
    } else if (op === 'bl' && this.shouldInline(instruction, calls)) {
      node.kind = 'branch';
      const callee = { returnAddress: end, outer: calls, depth: calls.depth + 1, nodes: new Map() };
      node.taken = this.nodeAt(imm, 0, callee);
    } else if (op === 'bl' || op === 'blx') {
      node.kind = 'call';
      node.next = following();
    } else {
      const table = jumpTableOf(this.core, instruction);
      node.kind = table ? 'switch' : 'indirect';
      node.table = table?.address ?? 0;
      node.cases = table?.targets.map((target) => this.nodeAt(target, 0, calls)) ?? [];
      if (calls.outer && isReturn(instruction)) {
        node.taken = this.nodeAt(calls.returnAddress, 0, calls.outer);
      }
    }
  }

  private shouldInline({ imm, runs }: Instruction, { depth }: CallStack): boolean {
    const busy = runs >= this.translateAfter / 4;
    return busy && this.inlinedSize(imm, depth) <= MAX_INLINED_INSTRUCTIONS;
  }

  /** The instructions of a function and of those that it calls; Infinity if it cannot be inlined. */
  private inlinedSize(address: number, depth: number): number {
    if (depth === MAX_INLINING_DEPTH || !this.instructionAt(address)) return Infinity;
    const found = new Map([[address, 0]]);
    let size = 0;
    for (const [at, conditionalFor] of found) {
      const instruction = this.instructionAt(at);
      if (!instruction) continue;
      const { op, imm, end } = instruction;
      size += op === 'bl' ? this.inlinedSize(imm, depth + 1) : 1;
      if (size > MAX_INLINED_INSTRUCTIONS) return Infinity;
      const branches = op === 'b' || op === 'cbz' || op === 'cbnz';
      const ends = op === 'b' ? !isConditional(instruction) : isReturn(instruction);
      if (changesFlow(instruction) && !(branches || ends || op === 'bl')) return Infinity;
      if (branches && !found.has(imm)) found.set(imm, 0);
      const it = op === 'it' ? imm : advanceIt(conditionalFor);
      if ((!ends || conditionalFor !== 0) && !found.has(end)) found.set(end, it);
    }
    return size;
  }
}

/**
 * The busier, and of equals the earlier. A function that is too long for one region is then cut at
 * one place, instead of leaving gaps all along its path.
 */
function goesBefore(a: Node, b: Node): boolean {
  const lead = a.instruction!.runs - b.instruction!.runs;
  return lead === 0 ? a.address < b.address : lead > 0;
}

/** What comes after a loop is left to the region of its function, which will hold the loop too. */
function keepLoop(header: Node): void {
  const reached = new Map<Node, Node[]>([[header, []]]);
  for (const node of reached.keys()) {
    for (const next of [node.taken, node.next, ...node.cases]) {
      if (next) reached.set(next, [...(reached.get(next) ?? []), node]);
    }
  }
  const loop = new Set([header]);
  for (const node of loop) for (const before of reached.get(node)!) loop.add(before);
  if (loop.size === 1) return;
  for (const node of reached.keys()) {
    if (!loop.has(node) && node.kind !== 'stop' && node.it === 0) node.kind = 'leave';
  }
}

export function changesFlow({ op, rd, list }: Instruction): boolean {
  if (op === 'ldm') return list >> PC !== 0;
  return rd === PC || ['b', 'cbz', 'cbnz', 'bl', 'bx', 'blx', 'jump', 'tb'].includes(op);
}

function isConditional({ op, condition }: Instruction): boolean {
  return op !== 'b' || condition !== ALWAYS;
}

function isReturn(instruction: Instruction): boolean {
  const { op, rn, rm } = instruction;
  return op === 'bx' ? rm === LR : rn === SP && changesFlow(instruction);
}
