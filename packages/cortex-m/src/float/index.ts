export { Rounding } from './status';
export { FloatUnit } from './unit';
export type { FloatOperations } from './operations';
