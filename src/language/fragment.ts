import { TOQueryError } from "../errors/errors";
import { definitionError, type Fault, type Site } from "../errors/faults";

/** A piece of query text, with what an error needs to point at it. */
export interface Fragment {
  readonly text: string;
  /** How messages name it: `PhotoTO.read`. */
  readonly label: string;
  /** Present when the text is part of a class, which makes its faults definition errors. */
  readonly site?: Site;
}

export interface Span {
  readonly start: number;
  readonly end: number;
}

const CONTEXT_WIDTH = 80;

/** The message, then the line that holds `span` with carets under it. */
export function pointAt({ text, label }: Fragment, span: Span, message: string): string {
  const lineStart = span.start === 0 ? 0 : text.lastIndexOf("\n", span.start - 1) + 1;
  const newline = text.indexOf("\n", span.start);
  const lineEnd = newline < 0 ? text.length : newline;
  const from = Math.max(lineStart, span.start - CONTEXT_WIDTH);
  const to = Math.min(lineEnd, span.start + 2 * CONTEXT_WIDTH);
  const before = (from > lineStart ? "..." : "") + text.slice(from, span.start).trimStart();
  const line = before + text.slice(span.start, to) + (to < lineEnd ? "..." : "");
  const carets = "^".repeat(Math.max(1, Math.min(span.end, to) - span.start));
  return `${label}: ${message}\n  ${line.replace(/\s/g, " ").trimEnd()}\n  ${" ".repeat(before.length)}${carets}`;
}

export function faultAt(fragment: Fragment, span: Span, message: string): Fault {
  const site = fragment.site && { ...fragment.site, text: fragment.text, offset: span.start, end: span.end };
  return { message: pointAt(fragment, span, message), site };
}

export function fail(fragment: Fragment, span: Span, message: string): never {
  const fault = faultAt(fragment, span, message);
  throw fault.site ? definitionError(fault) : new TOQueryError(fault.message);
}

export function wholeOf(fragment: Fragment): Span {
  return { start: 0, end: fragment.text.length };
}
