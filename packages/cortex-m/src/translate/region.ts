import { SKIPPED_CYCLES } from '../decode/cycles';
import { LR, NONE } from '../decode/operation';
import { GUARD_MASK, TARGET } from '../scratch';
import type { Code } from '../wasm/encoding';
import * as wasm from '../wasm/instructions';
import { i32, i64, local } from '../wasm/instructions';
import { isEnd } from './arrange';
import { emitInstruction } from './emit/emitters';
import { emitJumpLoad } from './emit/memory';
import { conditionHolds, storeFlags } from './flags';
import type { Node } from './node';
import { Joins } from './joins';
import { DEPTH, FUEL } from './locals';
import { costOf } from './lookahead';
import { Service } from './services';
import { isNegative, loadWord, masked, storeWord } from './words';
import { fuelAfter, knowNothing, type Writer } from './writer';

/** The node to write right here, unless the path has ended. */
type Next = Node | undefined;

/** Writes an arranged region's flow of control. Every path ends in a jump or a return. */
export class RegionWriter {
  private readonly joins: Joins;

  constructor(
    private readonly w: Writer,
    private readonly nodes: readonly Node[],
    private readonly fuelNeeds: readonly number[],
  ) {
    this.joins = new Joins(w);
  }

  write(): Code {
    const { w, nodes } = this;
    // A change of privilege ends all translated code, so one check at the entry is enough.
    const guards = nodes.reduce((all, node) => all | node.instruction!.guards, 0);
    w.begin(nodes[0]!);
    if (guards) w.stopIf(masked(loadWord(GUARD_MASK), guards), 'unexplored');
    this.tree(nodes[0]!);
    return w.finish();
  }

  /** A node, and all that it dominates. It loops rather than recurses, since regions are long. */
  private tree(root: Next): void {
    const { w, joins } = this;
    /** What follows the end of each open block; `undefined` for a loop. */
    const open: Next[] = [];
    const openLabels = (nodes: readonly Node[]) => {
      for (const node of nodes.toReversed()) {
        w.open(wasm.BLOCK, node);
        open.push(node);
      }
    };
    for (let node = root; node || open.length > 0;) {
      if (!node) {
        w.close();
        node = open.pop();
        if (node) joins.meet(node);
        continue;
      }
      openLabels(node.afterLoop);
      if (node.body) {
        w.open(wasm.LOOP, joins.enterLoop(node));
        open.push(undefined);
      }
      openLabels(node.inner);
      node = this.node(node);
    }
  }

  private go(from: Node, to: Node): Next {
    const { w } = this;
    if (isEnd(to)) {
      w.begin(to);
      if (to.kind === 'stop') w.stop('unexplored');
      else if (to.it !== 0) w.stop();
      else w.leave(i32.const(to.address | 1));
    } else if (to.order <= from.order) this.joins.jumpBack(to);
    else if (to.labelled) this.joins.jumpForward(to);
    else return to;
    return undefined;
  }

  private node(node: Node): Next {
    const { w } = this;
    w.begin(node);
    if (w.known.covered < costOf(node)) {
      const needed = this.fuelNeeds[node.order]!;
      w.stopIf(i64.ltS(local.get(FUEL), i64.const((w.known.cycles + needed) * 2 ** 32)), 'fuel');
      w.known.covered = needed;
    }
    switch (node.kind) {
      case 'plain':
        return this.plain(node);
      case 'interpreted':
        return this.interpreted(node);
      case 'condition':
        w.when(conditionHolds(w.known.flags, node.it >> 4), () =>
          this.tree(this.go(node, node.taken!)),
        );
        w.spend(SKIPPED_CYCLES);
        return this.go(node, node.next!);
      case 'branch':
        return this.branch(node);
      case 'call':
        return this.call(node);
      case 'switch':
        this.switch(node);
        return undefined;
      default:
        return this.indirect(node);
    }
  }

  private plain(node: Node): Next {
    const { w } = this;
    const instruction = node.instruction!;
    if (node.selects) w.predicate = conditionHolds(w.known.flags, node.it >> 4);
    emitInstruction(w, instruction);
    // The full cost is taken below, so a skipped instruction gets the difference back.
    if (w.predicate && instruction.cycles !== SKIPPED_CYCLES) {
      const refund = i64.const((instruction.cycles - SKIPPED_CYCLES) * 2 ** 32);
      w.emit(
        local.set(FUEL, i64.add(local.get(FUEL), wasm.select(w.predicate, i64.const(0), refund))),
      );
    }
    w.predicate = undefined;
    w.spend(instruction.cycles);
    return this.go(node, node.next!);
  }

  private interpreted(node: Node): Next {
    const { w } = this;
    const number = i32.const(w.handover('always'));
    w.emit(storeFlags(w.known.flags));
    w.emit(local.set(FUEL, wasm.call(Service.interpret, local.get(FUEL), number)));
    // If an exception has come, its handler is run like a function that was called from here.
    if (node.next?.it === 0) {
      const until = i32.const(node.next.address | 1);
      const handle = wasm.call(Service.dispatch, local.get(FUEL), until, local.get(DEPTH));
      w.emit(wasm.when(i32.ne(loadWord(TARGET), until), local.set(FUEL, handle)));
    }
    return this.resume(node);
  }

  private call(node: Node): Next {
    const { w } = this;
    const { op, imm, rm, end } = node.instruction!;
    const target = op === 'bl' ? i32.const(imm | 1) : w.keep(w.get(rm));
    // Only a return may take the top addresses for EXC_RETURN.
    if (op === 'blx') w.stopIf(isNegative(target));
    w.set(LR, i32.const(end | 1));
    w.spend(costOf(node));
    const { flags, cycles, instructions } = w.known;
    w.emit([storeFlags(flags), storeWord(TARGET, target)]);
    const until = [i32.const(end | 1), local.get(DEPTH)];
    w.emit(local.set(FUEL, wasm.call(Service.dispatch, fuelAfter(cycles, instructions), ...until)));
    return this.resume(node);
  }

  /** Goes on after other code has run, if that has come back to the next instruction. */
  private resume(node: Node): Next {
    const { w } = this;
    const giveUp = wasm.returnWith(local.get(FUEL));
    const { next } = node;
    w.emit(
      next ? wasm.when(i32.ne(loadWord(TARGET), i32.const(next.address | 1)), giveUp) : giveUp,
    );
    w.known = knowNothing();
    return next && this.go(node, next);
  }

  private branch(node: Node): Next {
    const { w } = this;
    const { op, rn, condition, cycles, end } = node.instruction!;
    const take = () => {
      if (op === 'bl') w.set(LR, i32.const(end | 1));
      w.spend(costOf(node));
      return this.go(node, node.taken!);
    };
    if (!node.next) return take();
    if (op === 'b') w.when(conditionHolds(w.known.flags, condition), () => this.tree(take()));
    else w.when(op === 'cbz' ? i32.eqz(w.get(rn)) : w.get(rn), () => this.tree(take()));
    w.spend(cycles);
    return this.go(node, node.next);
  }

  private switch(node: Node): void {
    const { w } = this;
    const { op, rn, rm } = node.instruction!;
    if (op === 'ldr') w.stopIf(i32.ne(w.get(rn), i32.const(node.table)));
    const index = w.get(rm);
    const targets = [...new Set(node.cases)];
    const known = { ...w.known };
    for (let count = 0; count <= targets.length; count++) w.open(wasm.BLOCK);
    const depths = node.cases.map((target) => targets.indexOf(target) + 1);
    w.emit(wasm.brTable(index, depths, 0));
    w.close();
    w.stop();
    for (const target of targets) {
      w.close();
      w.known = { ...known };
      w.spend(costOf(node));
      this.tree(this.go(node, target));
    }
  }

  private indirect(node: Node): Next {
    const { w } = this;
    const instruction = node.instruction!;
    const { op, rn, rm } = instruction;
    let target = op === 'bx' || op === 'jump' ? w.get(rm) : emitJumpLoad(w, instruction);
    if (op === 'jump') {
      target = w.keep(i32.or(rn === NONE ? target : i32.add(target, w.get(rn)), i32.const(1)));
      w.stopIf(isNegative(target));
    }
    w.spend(costOf(node));
    const { taken } = node;
    if (taken) w.when(i32.ne(target, i32.const(taken.address | 1)), () => w.leave(target));
    else w.leave(target);
    return taken && this.go(node, taken);
  }
}
