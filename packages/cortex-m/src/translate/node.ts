import type { Instruction } from '../execute/instruction';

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
export interface CallStack {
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
  /** Whether it is conditional, and picks its result instead of branching. */
  selects = false;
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
