import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import type { Row } from "../../dialects/drivers/driver";

const HEADER_BYTES = 6;

const abandoned = new FinalizationRegistry<number>((descriptor) => closeSync(descriptor));

/** A queue of chunks in a temporary file that has no name, so that nothing else can open it and a crash leaves nothing. */
export class Spool {
  /** The chunks written and not yet read. */
  length = 0;
  private readonly descriptor: number;
  private position = 0;

  constructor() {
    const path = join(tmpdir(), `toman-${randomUUID()}`);
    this.descriptor = openSync(path, "ax+", 0o600);
    abandoned.register(this, this.descriptor, this);
    rmSync(path);
  }

  push(rows: readonly Row[]): void {
    const body = serialize(rows);
    const header = Buffer.alloc(HEADER_BYTES);
    header.writeUIntBE(body.length, 0, HEADER_BYTES);
    writeFileSync(this.descriptor, header);
    writeFileSync(this.descriptor, body);
    this.length++;
  }

  shift(): Row[] {
    this.length--;
    return deserialize(this.read(this.read(HEADER_BYTES).readUIntBE(0, HEADER_BYTES))) as Row[];
  }

  close(): void {
    abandoned.unregister(this);
    closeSync(this.descriptor);
  }

  private read(length: number): Buffer {
    const buffer = Buffer.alloc(length);
    for (let filled = 0; filled < length;) {
      const count = readSync(this.descriptor, buffer, filled, length - filled, this.position + filled);
      if (count === 0) throw new Error("A stream's temporary file is shorter than what was written to it.");
      filled += count;
    }
    this.position += length;
    return buffer;
  }
}
