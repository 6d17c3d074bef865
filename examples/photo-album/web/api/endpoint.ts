import type { FastifyReply, FastifyRequest } from "fastify";
import type { TOClass, TOQuery } from "toman";
import type { Trace } from "../../business";
import { sources } from "../to/sources";

type Query = Record<string, string | string[] | undefined>;

interface Call {
  id: string | undefined;
  query: Query;
  body: unknown;
  reply: FastifyReply;
}

interface Endpoint {
  /** The TO classes that `answer` uses. */
  classes: TOClass[];
  answer(call: Call): Promise<object | void>;
}

/** Filters, sorts and cursors go to toman as they came. */
export async function pageOf<T extends object>(tos: TOQuery<T>, query: Query, search?: string[]) {
  const { items, ...rest } = await tos.sort<string>("id").getPageFor(query, { size: 12, total: true, search });
  return { data: items, ...rest };
}

/** The URL names the row, whatever id the body holds. A body that is no object is left for `fromJSON` to refuse. */
export function bodyWithId({ id, body }: Call): unknown {
  return typeof body === "object" && body !== null && !Array.isArray(body) ? { ...body, id } : body;
}

/** Makes a route's handler. With `?explain=true`, a success also holds the TO classes and the SQL that ran. */
export function endpoint(trace: Trace, { classes, answer }: Endpoint) {
  return async (request: FastifyRequest<{ Params: { id?: string }; Querystring: Query }>, reply: FastifyReply) => {
    const call = { id: request.params.id, query: request.query, body: request.body, reply };
    if (request.query.explain !== "true") return (await answer(call)) ?? reply.code(204).send();

    const { result, statements } = await trace(() => answer(call));
    const shown = classes.map((cls) => ({ name: cls.name, source: sources.get(cls) }));
    return { ...result, explain: { classes: shown, statements } };
  };
}
