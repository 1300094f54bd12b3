import { rotateLeft } from './words';

/** The message schedule. It carries nothing from one call to the next. */
const w = /* @__PURE__ */ new Int32Array(80);

/** FIPS 180-4, section 6.1.2. */
export function compressSha1(chain: Int32Array, message: DataView, offset: number): void {
  for (let t = 0; t < 16; t++) w[t] = message.getInt32(offset + 4 * t);
  for (let t = 16; t < 80; t++) {
    w[t] = rotateLeft(w[t - 3]! ^ w[t - 8]! ^ w[t - 14]! ^ w[t - 16]!, 1);
  }
  let a = chain[0]!;
  let b = chain[1]!;
  let c = chain[2]!;
  let d = chain[3]!;
  let e = chain[4]!;
  for (let t = 0; t < 80; t++) {
    let mixed: number;
    if (t < 20) mixed = (((b & c) | (~b & d)) + 0x5a827999) | 0;
    else if (t < 40) mixed = ((b ^ c ^ d) + 0x6ed9eba1) | 0;
    else if (t < 60) mixed = (((b & c) | (b & d) | (c & d)) + (0x8f1bbcdc | 0)) | 0;
    else mixed = ((b ^ c ^ d) + (0xca62c1d6 | 0)) | 0;
    const sum = (rotateLeft(a, 5) + mixed + e + w[t]!) | 0;
    e = d;
    d = c;
    c = rotateLeft(b, 30);
    b = a;
    a = sum;
  }
  chain[0]! += a;
  chain[1]! += b;
  chain[2]! += c;
  chain[3]! += d;
  chain[4]! += e;
}
