import type { JsonSchema } from "../../web/json-schema/value-schema";
import type { TOProblem } from "../../web/problem";
import { PROBLEM_JSON } from "../problems";

const TEXT = { type: "string" };

export const PROBLEM_COMPONENT: readonly [name: string, schema: JsonSchema] = [
  "TOProblem",
  {
    type: "object",
    description: "An error, in the form of RFC 9457.",
    properties: {
      status: { type: "integer" },
      title: TEXT,
      detail: TEXT,
      issues: {
        type: "array",
        items: { type: "object", properties: { path: TEXT, message: TEXT }, required: ["path", "message"] },
      },
    },
    required: ["status", "title", "detail"],
  },
];

const EXAMPLES: Record<TOProblem["status"], Omit<TOProblem, "status">> = {
  400: { title: "Bad Request", detail: "The filter, sort or paging is wrong." },
  404: { title: "Not Found", detail: "There is no such record." },
  409: { title: "Conflict", detail: "The record has changed since it was read, or a unique value is taken." },
  422: {
    title: "Unprocessable Content",
    detail: "Some values do not fit.",
    issues: [{ path: "name", message: "is required" }],
  },
};

export function problemResponse(status: TOProblem["status"]): Record<string, unknown> {
  const example = { status, ...EXAMPLES[status] };
  const schema = { $ref: `#/components/schemas/${PROBLEM_COMPONENT[0]}` };
  return { description: example.detail, content: { [PROBLEM_JSON]: { schema, example } } };
}
