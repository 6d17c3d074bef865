import { TOQueryError } from "../errors/errors";

const FEATURES = {
  windows: "a @Ref with a limit, which needs window functions. Leave the limit out",
  rowTables: "refs and findTOs by a key that is not one integer. Read each TO with findTO",
  groupByPosition: "group by an expression that holds a parameter or a subquery. Put that in a view entity",
};

/** What a plan may need, and some databases do not have. */
export type Feature = keyof typeof FEATURES;

/** `what` names the construct, and then says what to do instead. */
export function refuse(database: string, what: string): never {
  throw new TOQueryError(`On ${database}, toman cannot write ${what}.`);
}

export function requireFeature(
  { name, lacks }: { readonly name: string; readonly lacks: readonly Feature[] },
  feature: Feature,
): void {
  if (lacks.includes(feature)) refuse(name, FEATURES[feature]);
}
