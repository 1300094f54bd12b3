import type { Core } from '../core';
import { ALWAYS, LR, PC, SP } from '../decode/operation';
import { advanceIt, setsFlags } from '../execute/alu';
import type { Instruction } from '../execute/instruction';
import type { CodeCache } from '../memory/code-cache';
import { jumpTableOf } from './jump-table';
import { canSelect, canTranslate } from './emit/emitters';

/** Larger regions save few jumps, and take the host's optimiser disproportionately long. */
const MAX_NODES = 500;
const MAX_INLINED_INSTRUCTIONS = 60;
const MAX_INLINING_DEPTH = 3;

export type NodeKind =
  /** An instruction that goes on to `next`. */
  | 'plain'
  /** The same, by a call of the interpreter. */
  | 'interpreted'
  /** The condition of an IT block: `taken` is the instruction itself, `next` the one after it. */
  | 'condition'
  /** To `taken`, or else to `next`. An inlined call is one too. */
  | 'branch'
  /** Through the dispatcher, and then on to `next`. */
  | 'call'
  /** To a computed address, which may be `taken`, where an inlined function returns to. */
  | 'indirect'
  /** Through a table of `cases`. */
  | 'switch'
  /** The region ends: on to another, or to the interpreter. */
  | 'leave'
  | 'stop';

/** The calls that have been inlined on the way to a node. */
interface CallStack {
  readonly returnAddress: number;
  readonly outer: CallStack | undefined;
  readonly depth: number;
  readonly nodes: Map<number, Node>;
}

/** An instruction at one place in a region's flow. */
export class Node {
  kind: NodeKind = 'leave';
  instruction: Instruction | undefined = undefined;
  next: Node | undefined = undefined;
  taken: Node | undefined = undefined;
  cases: Node[] = [];
  /** Where the table of a switch lies. */
  table = 0;

  // What `arrange` finds out.
  successors: Node[] = [];
  predecessors: Node[] = [];
  /** Its place in reverse postorder. Only a loop's back edge leads to a lower one. */
  order = -1;
  dominator: Node | undefined = undefined;
  /** The headers of the loops that it is in, outermost first. */
  readonly loops: Node[] = [];
  /** For a loop's header: the loop. */
  body: Node[] | undefined = undefined;
  /** Whether it is the target of a `br`, rather than written out where its one predecessor ends. */
  labelled = false;
  /** The labelled nodes that follow its own code, and those that follow its loop, in order. */
  readonly inner: Node[] = [];
  readonly afterLoop: Node[] = [];

  constructor(
    readonly address: number,
    readonly it: number,
    readonly calls?: CallStack,
  ) {}
}

/** Finds the region that starts at an instruction: what can be reached from it, busiest code first. */
export class Explorer {
  private readonly root: CallStack = {
    returnAddress: 0,
    outer: undefined,
    depth: 0,
    nodes: new Map(),
  };
  private readonly waiting: Node[] = [];

  /** @param eager - Whether to take in code that has never run. */
  constructor(
    private readonly core: Core,
    private readonly code: CodeCache,
    private readonly eager: boolean,
  ) {}

  explore(entry: Instruction): Node {
    const { waiting } = this;
    const first = this.nodeAt(entry.address, 0, this.root);
    const runs = (node: Node) => node.instruction!.runs;
    for (let count = 0; waiting.length > 0 && count < MAX_NODES; count++) {
      let best = waiting.length - 1;
      for (let index = best - 1; index >= 0; index--) {
        if (runs(waiting[index]!) > runs(waiting[best]!)) best = index;
      }
      this.expand(waiting.splice(best, 1)[0]!);
    }
    return first;
  }

  private instructionAt(address: number): Instruction | undefined {
    const instruction = this.eager ? this.code.decodeAt(address) : this.code.known(address);
    return instruction && !(instruction.guards & this.core.guardMask) ? instruction : undefined;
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
    if (it !== 0 && it >> 4 < ALWAYS && !(canSelect(instruction) && !setsFlags(instruction, it))) {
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
    } else if (op === 'bl' && this.inlinedSize(imm, calls.depth) <= MAX_INLINED_INSTRUCTIONS) {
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
      if (calls.outer && isReturn(instruction))
        node.taken = this.nodeAt(calls.returnAddress, 0, calls.outer);
    }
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
