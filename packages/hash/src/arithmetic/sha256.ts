/**
 * FIPS 180-4, section 6.2.2, for SHA-224 too. The tables are a closure's constants, which the JIT
 * builds into the code; a bundler would turn those of a module into variables.
 */
export const compressSha256 = /* @__PURE__ */ (() => {
  /** The first 32 bits of the fractions of the cube roots of the first 64 primes. */
  const K = new Int32Array([
    0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5,
    0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174,
    0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da,
    0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967,
    0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85,
    0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070,
    0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
    0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7, 0xc67178f2,
  ]);

  /** The message schedule. It carries nothing from one call to the next. */
  const w = new Int32Array(64);
  const rotateRight = (word: number, bits: number) => (word >>> bits) | (word << (32 - bits));

  return (chain: Int32Array, message: DataView, offset: number): void => {
    for (let t = 0; t < 16; t++) w[t] = message.getInt32(offset + 4 * t);
    let a = chain[0]!;
    let b = chain[1]!;
    let c = chain[2]!;
    let d = chain[3]!;
    let e = chain[4]!;
    let f = chain[5]!;
    let g = chain[6]!;
    let h = chain[7]!;
    for (let t = 0; t < 64; t++) {
      if (t >= 16) {
        const far = w[t - 15]!;
        const near = w[t - 2]!;
        const sigma0 = rotateRight(far, 7) ^ rotateRight(far, 18) ^ (far >>> 3);
        const sigma1 = rotateRight(near, 17) ^ rotateRight(near, 19) ^ (near >>> 10);
        w[t] = (sigma1 + w[t - 7]! + sigma0 + w[t - 16]!) | 0;
      }
      const sum0 = rotateRight(a, 2) ^ rotateRight(a, 13) ^ rotateRight(a, 22);
      const sum1 = rotateRight(e, 6) ^ rotateRight(e, 11) ^ rotateRight(e, 25);
      const t1 = (h + K[t]! + w[t]! + (g ^ (e & (f ^ g))) + sum1) | 0;
      const t2 = (sum0 + ((a & b) ^ (c & (a ^ b)))) | 0;
      h = g;
      g = f;
      f = e;
      e = (d + t1) | 0;
      d = c;
      c = b;
      b = a;
      a = (t1 + t2) | 0;
    }
    chain[0]! += a;
    chain[1]! += b;
    chain[2]! += c;
    chain[3]! += d;
    chain[4]! += e;
    chain[5]! += f;
    chain[6]! += g;
    chain[7]! += h;
  };
})();
