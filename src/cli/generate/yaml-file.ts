import { readFileSync } from "node:fs";
import { isAlias, isMap, isScalar, isSeq, parseDocument, type Document } from "yaml";
import { suggest } from "../../errors/suggest";
import { positionIn, type Finding } from "../outcome";
import type { Located } from "./entries";

/** A bare `*` means "every column" here, and the start of an alias to YAML. */
const STAR = "\uE000";

function decode(bytes: Buffer): string {
  const isLittleEndian = (bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0);
  const isBigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0;
  return new TextDecoder(isLittleEndian ? "utf-16le" : isBigEndian ? "utf-16be" : "utf-8").decode(bytes);
}

/** A YAML file as people save it, with every fault gathered at its line. */
export class YamlFile {
  readonly findings: Finding[] = [];
  readonly root: unknown;
  private readonly text: string;
  private readonly document: Document;

  constructor(readonly file: string) {
    this.text = decode(readFileSync(file))
      .normalize("NFC")
      .replace(/\r\n?/g, "\n")
      .replace(/[\p{Zs}\u200B\uFEFF]/gu, " ")
      .replace(/\*(?=[\s,\]}]|$)/g, STAR);
    this.document = parseDocument(this.text, { schema: "failsafe", prettyErrors: false });
    // The faults after the first are mostly its echoes.
    const [fault] = this.document.errors;
    const advice =
      fault?.code === "BLOCK_AS_IMPLICIT_KEY" ? " Quote a value that holds a colon, or mend the indent." : "";
    if (fault) this.report(fault.pos[0], `${fault.message}.${advice}`);
    this.root = fault ? undefined : this.document.contents;
  }

  report(offset: number, message: string, severity: Finding["severity"] = "error"): void {
    this.findings.push({ ...positionIn(this.file, this.text, offset), severity, message });
  }

  /** The entries of a mapping. With `known`, any other key is a fault, but for those that only Java needs. */
  entries(
    given: unknown,
    what: string,
    known?: readonly string[],
    forJava?: ReadonlyMap<string, string>,
  ): [key: Located, value: unknown][] {
    const node = this.resolved(given);
    if (!isMap(node)) {
      const hasText = isSeq(node) || (isScalar(node) && node.value !== "");
      if (hasText)
        this.report(offsetOf(node), `${what} must hold indented "key: value" lines, with a space after each colon.`);
      return [];
    }
    return node.items.flatMap(({ key, value }): [Located, unknown][] => {
      const name = this.scalar(key, "A key");
      if (!name || !known || known.includes(name.text)) return name ? [[name, value]] : [];
      const instead = forJava?.get(name.text);
      if (instead) this.report(name.offset, `Only Java needs "${name.text}", so it is ignored. ${instead}`, "warning");
      else this.report(name.offset, `${what} has no key "${name.text}".${suggest(name.text, known)}`);
      return [];
    });
  }

  scalar(given: unknown, what: string): Located | undefined {
    const node = this.resolved(given);
    const text = isScalar(node) ? String(node.value).replaceAll(STAR, "*").trim() : "";
    const offset = offsetOf(given);
    if (text === "") this.report(offset, `${what} needs ${isMap(node) || isSeq(node) ? "a single value" : "a value"}.`);
    else if (text.includes("\uFFFD"))
      this.report(offset, `${what} has a character that is not UTF-8. Save the file as UTF-8.`);
    else return { text, offset };
    return undefined;
  }

  isBlank(given: unknown): boolean {
    const node = this.resolved(given);
    return node === null || (isScalar(node) && node.value === "");
  }

  /** Items with commas between them, a YAML list, or both. A comma inside brackets separates nothing. */
  list(given: unknown, what: string): Located[] {
    const node = this.resolved(given);
    const pieces = (isSeq(node) ? node.items : [node]).flatMap((item) => {
      const whole = this.scalar(item, what);
      if (!whole) return [];
      let from = whole.offset;
      return whole.text.split(",").map((piece) => {
        const at = this.text.indexOf(piece.trim().replaceAll("*", STAR).split(/\s/)[0]!, from);
        return { text: piece.trim(), offset: (from = at >= 0 ? at : from) };
      });
    });
    const items: Located[] = [];
    for (const piece of pieces) {
      const last = items.at(-1);
      if (last && isOpen(last.text)) items[items.length - 1] = { ...last, text: `${last.text}, ${piece.text}` };
      else if (piece.text !== "") items.push(piece);
    }
    return items;
  }

  private resolved(node: unknown): unknown {
    if (!isAlias(node)) return node;
    return node.resolve(this.document) ?? this.report(offsetOf(node), `There is no anchor "${node.source}".`);
  }
}

function isOpen(text: string): boolean {
  return text.replace(/[^<([{]/g, "").length > text.replaceAll("=>", "").replace(/[^>)\]}]/g, "").length;
}

function offsetOf(node: unknown): number {
  return (node as { range?: readonly number[] } | null | undefined)?.range?.[0] ?? 0;
}
