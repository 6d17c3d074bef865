import type { FastifyReply, FastifyRequest } from "fastify";
import type { TOClass } from "toman";
import type { Trace } from "../../business";
import { sources } from "../to/sources";
import { parseQueryString, type QueryTree, single } from "./query-string";

interface Call {
  id: string | undefined;
  query: QueryTree;
  body: unknown;
  reply: FastifyReply;
}

interface Endpoint {
  /** The TO classes that `answer` uses. */
  classes: TOClass[];
  /** The query parameters that it takes, besides `explain`. */
  parameters?: string[];
  answer(call: Call): Promise<object | void>;
}

/** Makes a route's handler. With `?explain=true`, its answer also holds the TO classes and the SQL that ran. */
export function endpoint(trace: Trace, { classes, parameters = [], answer }: Endpoint) {
  return async (request: FastifyRequest<{ Params: { id?: string } }>, reply: FastifyReply) => {
    const query = parseQueryString(request.url, [...parameters, "explain"]);
    const explain = single(query, "explain") === "true";
    const call = { id: request.params.id, query, body: request.body, reply };
    if (!explain) return (await answer(call)) ?? reply.code(204).send();

    const { result, statements } = await trace(() => answer(call));
    const shown = classes.map((cls) => ({ name: cls.name, source: sources.get(cls) }));
    return { ...result, explain: { classes: shown, statements } };
  };
}
