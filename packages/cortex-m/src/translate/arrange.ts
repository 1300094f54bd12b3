import { Node } from './node';

/**
 * Prepares a region for WebAssembly's nested blocks and loops, after Ramsey's "Beyond Relooper":
 * orders the nodes, finds their dominators and loops, and says where each label goes.
 */
export function arrange(entry: Node): Node[] {
  const nodes = reversePostorder(entry);
  findDominators(nodes);
  for (const node of nodes) cutSideEntries(node);
  for (const node of nodes) findLoop(node);
  for (const node of nodes.slice(1)) placeLabel(node);
  return nodes;
}

/** The region's ends are not listed: each is written out wherever it is reached. */
export function isEnd(node: Node): boolean {
  return node.kind === 'leave' || node.kind === 'stop';
}

function reversePostorder(entry: Node): Node[] {
  const nodes: Node[] = [];
  const visit = (node: Node) => {
    node.order = 0;
    for (const successor of [node.taken, node.next, ...new Set(node.cases)]) {
      if (!successor || isEnd(successor)) continue;
      node.successors.push(successor);
      successor.predecessors.push(node);
      if (successor.order < 0) visit(successor);
    }
    nodes.push(node);
  };
  visit(entry);
  nodes.reverse().forEach((node, order) => (node.order = order));
  return nodes;
}

/** Forward edges alone decide: a back edge either changes nothing, or is cut. */
function findDominators(nodes: readonly Node[]): void {
  for (const node of nodes) {
    for (const predecessor of node.predecessors) {
      if (predecessor.order >= node.order) continue;
      let [a, b] = [node.dominator ?? predecessor, predecessor];
      while (a !== b) {
        if (a.order > b.order) a = a.dominator!;
        else b = b.dominator!;
      }
      node.dominator = a;
    }
  }
}

/** A loop with two ways in cannot be nested, so the jump back leaves the region and starts another. */
function cutSideEntries(node: Node): void {
  for (const target of node.successors) {
    let ancestor = node;
    while (ancestor.order > target.order) ancestor = ancestor.dominator!;
    if (target.order > node.order || ancestor === target) continue;
    const end = new Node(target.address, target.it);
    if (node.next === target) node.next = end;
    if (node.taken === target) node.taken = end;
    node.cases = node.cases.map((other) => (other === target ? end : other));
    node.successors = node.successors.filter((other) => other !== target);
    target.predecessors = target.predecessors.filter((other) => other !== node);
  }
}

function findLoop(header: Node): void {
  const body = new Set(header.predecessors.filter(({ order }) => order >= header.order));
  if (body.size === 0) return;
  for (const node of body) {
    if (node !== header) for (const predecessor of node.predecessors) body.add(predecessor);
  }
  header.body = [...body];
  for (const node of body) node.loops.push(header);
}

/** What follows a loop is put outside it, which keeps the loop small for the host's optimiser. */
function placeLabel(node: Node): void {
  const dominator = node.dominator!;
  const leftLoop = dominator.loops.find((header) => !node.loops.includes(header));
  const ways = node.predecessors.filter(({ order }) => order < node.order).length;
  node.labelled = leftLoop !== undefined || ways > 1;
  if (node.labelled) (leftLoop?.afterLoop ?? dominator.inner).push(node);
}
