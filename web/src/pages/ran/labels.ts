interface Mark {
  x: number;
  y: number;
  radius: number;
  text: string;
}

/** By its centre, and half its width and height. */
interface Box {
  x: number;
  y: number;
  w: number;
  h: number;
}

const [letterWidth, lineHeight] = [6.4, 13];

// Below, above, right, left, the corners, and then a line further out.
// prettier-ignore
const sides = [[0, 1], [0, -1], [1, 0], [-1, 0], [1, 1], [-1, 1], [1, -1], [-1, -1], [1, -1.75], [1, 1.75]] as const;

const overlap = (a: Box, b: Box) => Math.abs(a.x - b.x) < a.w + b.w && Math.abs(a.y - b.y) < a.h + b.h;

/** Returns the marks for whose text there is room beside them, moved to the centre of that room. */
export function placeLabels<T extends Mark>(marks: T[], width: number, height: number): T[] {
  const taken: Box[] = marks.map(({ x, y, radius }) => ({ x, y, w: radius, h: radius }));
  const inside = ({ x, y, w, h }: Box) => x >= w && x + w <= width && y >= h && y + h <= height;
  return marks.flatMap((mark) => {
    const [w, h] = [(mark.text.length * letterWidth) / 2, lineHeight / 2];
    const room = sides
      .map(([dx, dy]) => ({
        x: mark.x + dx * (w + (dy === 0 ? mark.radius + 3 : -4)),
        y: mark.y + dy * (h + mark.radius + 1),
        w,
        h,
      }))
      .find((box) => inside(box) && !taken.some((other) => overlap(box, other)));
    if (!room) return [];
    taken.push(room);
    return [{ ...mark, x: room.x, y: room.y }];
  });
}
