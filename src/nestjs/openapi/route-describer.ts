import type { TOClass } from "../../declaration/types";
import { TODefinitionError } from "../../errors/errors";
import { suggest } from "../../errors/suggest";
import { sizesOf } from "../../manager/page-for";
import type { TOManager } from "../../manager/to-manager";
import type { Caller } from "../../runtime/connection/caller";
import { QueryState } from "../../runtime/read/query-state";
import type { JsonSchema } from "../../web/json-schema/value-schema";
import { listFields, type ListField, type ModelOf } from "../../web/list-fields";
import { ListRules } from "../../web/list-rules";
import type { TOProblem } from "../../web/problem";
import type { BodyUse, ListUse, ResponseUse, Route, Use } from "../uses";
import { Components } from "./components";
import { listParameters, type ListOffer, type Parameter } from "./list-parameters";

/** What one decorator adds to a route's operation. */
export interface RouteDescription {
  readonly parameters: readonly Parameter[];
  readonly response?: {
    readonly schema: JsonSchema;
    readonly description: string;
    readonly status?: number | undefined;
    /** A list's page is only the likely answer, and gives way to one that the route states. */
    readonly isGuess: boolean;
  };
  readonly problems: readonly TOProblem["status"][];
  readonly components: ReadonlyMap<string, JsonSchema>;
}

export interface ClassDescription {
  /** That of its own schema, among `components`. */
  readonly name: string;
  readonly components: ReadonlyMap<string, JsonSchema>;
}

type Description = Omit<RouteDescription, "components">;

/** Describes the uses of one data source's classes. It throws for a use that would fail every request. */
export class RouteDescriber {
  private readonly caller: Caller;
  private readonly components: Components;
  private readonly read = new Set<TOClass>();

  constructor(toMan: TOManager, prefix: string) {
    // Private to the package's users, who have no need of a class's plans.
    this.caller = toMan["caller"];
    this.components = new Components(this.caller.plans, prefix);
  }

  describe(route: Route, use: Use): RouteDescription {
    if (use.kind !== "body") this.read.add(use.cls);
    const description =
      use.kind === "body" ? this.body(route, use) : use.kind === "list" ? this.list(use) : this.response(use);
    return { ...description, components: this.components.reachedFrom(description) };
  }

  /** The classes that the routes so far answer with, at any depth. */
  *classesRead(): Generator<[TOClass, ClassDescription]> {
    for (const cls of this.read) {
      for (const field of this.caller.plans.of(cls).model.fields)
        if (field.kind === "ref" && !field.ref.isValues) this.read.add(field.ref.target.cls);
      const components = this.components.reachedFrom(this.components.writer.nested({ cls, purpose: "read" }, false));
      yield [cls, { name: [...components.keys()][0]!, components }];
    }
  }

  private body(route: Route, { cls, purpose, isStrict, isMany, fromPath }: BodyUse): Description {
    const { components } = this;
    const named = components.writer.nested({ cls, purpose }, isStrict);
    const whole = components.writer.whole({ cls, purpose }, isStrict);
    // A class with subtypes is one of several objects.
    const objects = whole.properties ? [whole] : (whole.anyOf as JsonSchema[]);
    const inPath = fromPath.map(([field, name]): Parameter => {
      const properties = objects[0]!.properties as Record<string, JsonSchema>;
      if (!Object.hasOwn(properties, field))
        throw new TODefinitionError(
          `${route.name}: fromPath names "${field}", which an ${purpose} of ${cls.name} does not take.` +
            suggest(field, Object.keys(properties)),
        );
      return { name, in: "path", required: true, schema: properties[field]! };
    });
    for (const object of objects)
      leaveOut(
        object,
        fromPath.map(([field]) => field),
      );
    const one = fromPath.length > 0 ? components.derive(named, "Body", whole) : named;
    return {
      parameters: [...inPath, { in: "body", required: true, schema: isMany ? arrayOf(one) : one }],
      problems: purpose === "update" ? [404, 409, 422] : [409, 422],
    };
  }

  private list(use: ListUse): Description {
    const item = this.components.writer.nested({ cls: use.cls, purpose: "read" }, false);
    const cursor = (description: string): JsonSchema => ({ type: "string", nullable: true, description });
    const page = {
      type: "object",
      properties: {
        items: arrayOf(item),
        next: cursor("The `after` of the next page, or null on the last."),
        previous: cursor("The `before` of the previous page, or null on the first."),
        total: { type: "integer", description: "How many match, on all pages. Present where they were counted." },
      },
      required: ["items", "next", "previous"],
    };
    return {
      parameters: listParameters(this.offerOf(use), this.caller.plans.planning),
      response: { schema: this.components.derive(item, "Page", page), description: "A page.", isGuess: true },
      problems: [400],
    };
  }

  private offerOf({ cls, options }: ListUse): ListOffer {
    const modelOf: ModelOf = (each) => this.caller.plans.of(each).model;
    // It throws for a wrong path in an allowlist.
    new ListRules(modelOf, cls, options);
    const { filter, sort } = listFields(modelOf, cls, options);
    // With no allowlist, the fields behind two refs would run into the hundreds.
    const isNear = ({ steps }: ListField): boolean => steps.length <= 2;
    return {
      filter: options.filter ? filter : filter.filter(isNear),
      sort,
      search: options.search ?? [],
      ...sizesOf(QueryState.of(this.caller, cls, undefined), options),
    };
  }

  private response({ cls, isMany, status, description = "" }: ResponseUse): Description {
    const one = this.components.writer.nested({ cls, purpose: "read" }, false);
    return {
      parameters: [],
      response: { schema: isMany ? arrayOf(one) : one, description, status, isGuess: false },
      problems: [],
    };
  }
}

function arrayOf(items: JsonSchema): JsonSchema {
  return { type: "array", items };
}

/** The fields stay allowed, so that a TO that was read can be sent back. `readOnly` keeps them out of an example. */
function leaveOut(object: JsonSchema, fields: readonly string[]): void {
  const properties = object.properties as Record<string, JsonSchema>;
  for (const field of fields) properties[field] = { ...properties[field], readOnly: true };
  const required = (object.required as string[] | undefined)?.filter((field) => !fields.includes(field));
  if (required?.length) object.required = required;
  else delete object.required;
}
