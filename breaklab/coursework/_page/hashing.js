// PBKDF2 with SHA-256 (RFC 8018 and FIPS 180-4). A browser withholds its own from a page on plain http.
"use strict";

const PRIMES = [];
for (let n = 2; PRIMES.length < 64; n++) if (PRIMES.every((prime) => n % prime)) PRIMES.push(n);
const fractionBits = (root) => Math.floor((root % 1) * 2 ** 32);
const SHA_START = Int32Array.from(PRIMES.slice(0, 8), (prime) => fractionBits(Math.sqrt(prime)));
const SHA_ROUNDS = Int32Array.from(PRIMES, (prime) => fractionBits(Math.cbrt(prime)));
const turn = (word, bits) => (word >>> bits) | (word << (32 - bits));

function sha256(bytes) {
  const padded = new Uint8Array(Math.ceil((bytes.length + 9) / 64) * 64);
  const view = new DataView(padded.buffer);
  padded.set(bytes);
  padded[bytes.length] = 0x80;
  view.setUint32(padded.length - 4, bytes.length * 8);
  const state = SHA_START.slice(), w = new Int32Array(64);
  for (let block = 0; block < padded.length; block += 64) {
    let [a, b, c, d, e, f, g, h] = state;
    for (let i = 0; i < 64; i++) {
      if (i < 16) w[i] = view.getInt32(block + 4 * i);
      else {
        const x = w[i - 15], y = w[i - 2];
        w[i] = w[i - 16] + (turn(x, 7) ^ turn(x, 18) ^ (x >>> 3)) + w[i - 7] + (turn(y, 17) ^ turn(y, 19) ^ (y >>> 10));
      }
      const first = h + (turn(e, 6) ^ turn(e, 11) ^ turn(e, 25)) + ((e & f) ^ (~e & g)) + SHA_ROUNDS[i] + w[i];
      const second = (turn(a, 2) ^ turn(a, 13) ^ turn(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
      h = g; g = f; f = e; e = (d + first) | 0; d = c; c = b; b = a; a = (first + second) | 0;
    }
    [a, b, c, d, e, f, g, h].forEach((word, i) => (state[i] += word));
  }
  state.forEach((word, i) => view.setInt32(4 * i, word));
  return padded.slice(0, 32);
}

function hmac(key, message) {
  const keyed = (mask, bytes) => {
    const joined = new Uint8Array(64 + bytes.length).fill(mask);
    key.forEach((byte, i) => (joined[i] ^= byte));
    joined.set(bytes, 64);
    return sha256(joined);
  };
  return keyed(0x5c, keyed(0x36, message));
}

function slowHash(text, salt, rounds) {
  const encoder = new TextEncoder(), bytes = encoder.encode(text);
  const key = bytes.length > 64 ? sha256(bytes) : bytes, sum = new Uint8Array(32);
  let link = encoder.encode(`${salt}\0\0\0\x01`);
  for (let round = 0; round < rounds; round++) {
    link = hmac(key, link);
    link.forEach((byte, i) => (sum[i] ^= byte));
  }
  return Array.from(sum, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
