import { createCipheriv, createDecipheriv, createHmac, randomBytes } from "node:crypto";
import { TOError } from "../../errors/errors";
import { LIMITS } from "../../support/limits";

// A sealed cursor is a stored format: one that a release made must open in every later one.
// Version 1 is base64url of the byte 1, a random salt, a random nonce, and the AES-256-GCM text and tag of the
// plain cursor's bytes, padded with spaces. The key is HMAC-SHA-256, under the secret, of a label and all before the nonce.

const VERSION = 1;
const CIPHER = "aes-256-gcm";
const SALT_END = 1 + 16;
const NONCE_END = SALT_END + 12;
const TAG_LENGTH = 16;
const SHORTEST_SECRET = 32;
const SHORTEST_TEXT = 128;

export class CursorSeal {
  /** A true private, so that a logged manager does not show it. */
  readonly #secret: string;

  constructor(secret: unknown) {
    if (typeof secret !== "string" || secret.length < SHORTEST_SECRET) {
      throw new TOError(
        `The cursorSecret option is a string of at least ${SHORTEST_SECRET} characters. Make one with: openssl rand -base64 32`,
      );
    }
    this.#secret = secret;
  }

  seal(cursor: string): string {
    const plain = Buffer.from(cursor, "base64url");
    // Or the length would tell how long the keys are.
    const padded = Buffer.alloc(Math.ceil(plain.length / SHORTEST_TEXT) * SHORTEST_TEXT, " ");
    plain.copy(padded);
    const head = randomBytes(NONCE_END).fill(VERSION, 0, 1);
    const cipher = createCipheriv(CIPHER, this.keyFor(head), head.subarray(SALT_END));
    return Buffer.concat([head, cipher.update(padded), cipher.final(), cipher.getAuthTag()]).toString("base64url");
  }

  /** Undefined for anything that was not sealed with this secret. */
  open(text: unknown): string | undefined {
    if (typeof text !== "string" || text.length > LIMITS.cursorLength) return undefined;
    const bytes = Buffer.from(text, "base64url");
    // The decoder overlooks stray characters and spare bits.
    if (bytes[0] !== VERSION || bytes.length < NONCE_END + TAG_LENGTH || bytes.toString("base64url") !== text)
      return undefined;
    const decipher = createDecipheriv(CIPHER, this.keyFor(bytes), bytes.subarray(SALT_END, NONCE_END));
    decipher.setAuthTag(bytes.subarray(-TAG_LENGTH));
    const plain = decipher.update(bytes.subarray(NONCE_END, -TAG_LENGTH));
    try {
      decipher.final();
    } catch {
      return undefined;
    }
    return plain.toString("base64url");
  }

  /** Each cursor has its own key, so one secret can seal any number of them. */
  private keyFor(head: Buffer): Buffer {
    return createHmac("sha256", this.#secret).update("toman cursor").update(head.subarray(0, SALT_END)).digest();
  }
}
