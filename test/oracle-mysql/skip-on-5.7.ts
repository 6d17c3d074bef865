import { afterEach, beforeEach } from "vitest";
import { skippedRefusals, skippedTests } from "./skipped-on-5.7.mjs";

beforeEach(({ task, skip }) => {
  for (const [name, reason] of Object.entries(skippedTests)) skip(task.fullName.includes(name), reason);
});

afterEach(({ task: { result }, skip }) => {
  const messages = result?.errors?.map(({ message }) => message) ?? [];
  const isRefusal = (message: string) => skippedRefusals.some((refusal) => refusal.test(message));
  if (messages.length === 0 || !messages.every(isRefusal)) return;
  result!.errors = undefined;
  skip(messages[0]);
});
