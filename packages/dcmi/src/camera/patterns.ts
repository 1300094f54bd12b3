import { UsageError } from '@mcu/core';
import { blankImage, type ImageSize, type RgbaImage } from './image';

type Colour = readonly [red: number, green: number, blue: number];
type Painter = (x: number, y: number, size: ImageSize, frame: number) => Colour;

const grey = (level: number): Colour => [level, level, level];
/** White, yellow, cyan, green, magenta, red, blue and black. */
const bar = (index: number): Colour => [
  index & 2 ? 0 : 255,
  index & 4 ? 0 : 255,
  index & 1 ? 0 : 255,
];

const PAINTERS: Record<TestPatternName, Painter> = {
  bars: (x, _y, { width }, frame) => bar(Math.floor((8 * ((x + frame) % width)) / width)),
  gradient: (x, y, { width, height }, frame) => {
    const across = (255 * ((x + frame) % width)) / Math.max(width - 1, 1);
    return [across, (255 * y) / Math.max(height - 1, 1), 255 - across];
  },
  checkerboard: (x, y, _size, frame) => grey((((x + frame) >> 3) + (y >> 3)) % 2 ? 0 : 255),
  noise: (x, y, { width }, frame) => {
    let hash = Math.imul(y * width + x + 1, 0x9e3779b1) ^ Math.imul(frame + 1, 0x7feb352d);
    hash = Math.imul(hash ^ (hash >>> 15), 0x846ca68b);
    hash ^= hash >>> 16;
    return [hash & 255, (hash >> 8) & 255, (hash >> 16) & 255];
  },
  card: paintCard,
};

/** `card` is a test card, on which a shift, a shear or swapped bytes show at a glance. */
export type TestPatternName = 'bars' | 'gradient' | 'checkerboard' | 'noise' | 'card';

/** Every pattern that `testPattern` draws. */
export const TEST_PATTERNS = /* @__PURE__ */ Object.keys(PAINTERS) as readonly TestPatternName[];

/** Draws a test pattern. It moves with `frame`, so that the frames of a sequence differ. */
export function testPattern(
  name: TestPatternName,
  width: number,
  height: number,
  frame = 0,
): RgbaImage & { data: Uint8ClampedArray<ArrayBuffer> } {
  if (!TEST_PATTERNS.includes(name)) {
    throw new UsageError(
      'bad-pattern',
      `There is no test pattern "${name}". Choose from ${TEST_PATTERNS.join(', ')}.`,
    );
  }
  const image = blankImage({ width, height });
  const paint: Painter = PAINTERS[name];
  for (let y = 0, out = 0; y < height; y++) {
    for (let x = 0; x < width; x++, out += 4) {
      const colour = paint(x, y, image, frame);
      for (let channel = 0; channel < 3; channel++) image.data[out + channel] = colour[channel]!;
    }
  }
  return image;
}

/** A colour wheel with a turning hand, on a grid, between colour bars and a grey ramp. */
function paintCard(x: number, y: number, { width, height }: ImageSize, frame: number): Colour {
  if (y < height / 8) return bar(Math.floor((8 * x) / width));
  if (y >= (7 * height) / 8) return grey((255 * x) / Math.max(width - 1, 1));
  const cell = Math.max(Math.round(height / 8), 2);
  const onGrid = (x - (width >> 1)) % cell === 0 || (y - (height >> 1)) % cell === 0;
  const background = grey(onGrid ? 120 : 40);

  const radius = Math.min(0.32 * height, 0.45 * width);
  const [dx, dy] = [x + 0.5 - width / 2, y + 0.5 - height / 2];
  const distance = Math.hypot(dx, dy);
  if (distance > radius + 1) return background;
  const angle = Math.atan2(dx, -dy);
  const fromHand = angle - (frame * Math.PI) / 15;
  const offHand = Math.cos(fromHand) > 0 ? distance * Math.abs(Math.sin(fromHand)) : distance;
  const clamp = (share: number) => Math.min(Math.max(share, 0), 1);
  const lit = clamp(offHand - radius / 50);
  const cover = clamp(radius - distance + 0.5);
  const channel = (turn: number) => {
    const hue = clamp(0.5 + Math.cos(angle - (2 * Math.PI * turn) / 3));
    const wheel = 255 * lit * (1 - clamp(distance / radius) * (1 - hue));
    return cover * wheel + (1 - cover) * background[turn]!;
  };
  return [channel(0), channel(1), channel(2)];
}
