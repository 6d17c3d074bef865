export type Step = { kind: "file"; name: string; text: string } | { kind: "commands"; script: string; output?: string };

/**
 * What a page tells its reader to do. An `sh` block is run, and a block right after it is what it prints. Any other block
 * is a file, whose name ends the paragraph before it: "Create `server.ts`:".
 */
export function stepsOf(markdown: string): Step[] {
  const steps: Step[] = [];
  for (const [, prose, language, text] of markdown.matchAll(/([^]*?)^```(\w*)\n([^]*?)^```$/gm)) {
    const last = steps.at(-1);
    const name = /`([\w.-]+)`:\s*$/.exec(prose!)?.[1];
    if (language === "sh") steps.push({ kind: "commands", script: text! });
    else if (name) steps.push({ kind: "file", name, text: text! });
    else if (last?.kind === "commands" && last.output === undefined && !prose!.trim()) last.output = text;
    else throw new Error(`This block is not a command, its output or a named file:\n${text}`);
  }
  return steps;
}
