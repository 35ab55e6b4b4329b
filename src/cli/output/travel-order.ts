import type { Hop } from '../../model/result';

/** Deeper forks are still in order, but no longer indented. */
const MAX_INDENT = 16;

/** All rows between two nodes. */
interface Link<Row> {
  to: PathNode<Row>;
  rows: Row[];
}

interface PathNode<Row> {
  links: Map<string, Link<Row>>;
  /** Links into it that are not drawn yet. */
  awaited: number;
  /** Known once a link into it is drawn. */
  indent?: string;
  isOpened: boolean;
}

function graphOf<Row extends Hop>(rows: Row[]): PathNode<Row>[] {
  const nodes = new Map<string, PathNode<Row>>();
  const nodeOf = (name: string): PathNode<Row> => {
    const node = nodes.get(name) ?? { links: new Map(), awaited: 0, isOpened: false };
    nodes.set(name, node);
    return node;
  };
  for (const row of rows) {
    const { links } = nodeOf(row.from);
    const link = links.get(row.to) ?? { to: nodeOf(row.to), rows: [] };
    if (link.rows.push(row) === 1) link.to.awaited++;
    links.set(row.to, link);
  }
  return [...nodes.values()];
}

/** Where branches meet, the path goes on at the depth at which they parted. */
function sharedIndent(a: string, b: string): string {
  let length = 0;
  while (length < a.length && a.slice(length, length + 2) === b.slice(length, length + 2)) length += 2;
  return a.slice(0, length);
}

/**
 * Hops in the order of travel, each with the tree lines to draw before it. A branch is followed until it meets
 * another, and the path goes on from there once all have arrived. A loop is entered where it was first reached.
 */
export function inTravelOrder<Row extends Hop>(rows: Row[]): { row: Row; lines: string }[] {
  const nodes = graphOf(rows);
  const ordered: { row: Row; lines: string }[] = [];
  const stack: { link: Link<Row>; first: string; rest: string }[] = [];
  const reached: PathNode<Row>[] = [];

  const open = (node: PathNode<Row>): void => {
    node.isOpened = true;
    const indent = (node.indent ?? '').slice(0, MAX_INDENT);
    [...node.links.values()].reverse().forEach((link, fromLast) => {
      const [first, rest] = node.links.size === 1 ? ['', ''] : fromLast === 0 ? ['└ ', '  '] : ['├ ', '│ '];
      stack.push({ link, first: indent + first, rest: indent + rest });
    });
  };
  const walkFrom = (start: PathNode<Row>): void => {
    if (!start.isOpened) open(start);
    for (let step = stack.pop(); step; step = stack.pop()) {
      const { link, first, rest } = step;
      link.rows.forEach((row, i) => ordered.push({ row, lines: i === 0 ? first : rest }));
      link.to.indent = sharedIndent(link.to.indent ?? rest, rest);
      if (--link.to.awaited === 0 && !link.to.isOpened) open(link.to);
      else reached.push(link.to);
    }
  };

  nodes.filter(({ awaited }) => awaited === 0).forEach(walkFrom);
  for (const node of nodes) {
    while (reached.length > 0) reached.splice(0).forEach(walkFrom);
    walkFrom(node);
  }
  return ordered;
}
