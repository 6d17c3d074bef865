import type { DataSource, EntitySubscriberInterface } from "typeorm";
import { isPlainObject } from "../../support/objects";
import type { Entity } from "./entity-model";

// Who listens to an entity: the methods of its class, and the DataSource's subscribers.

export const WRITE_EVENTS = ["Insert", "Update", "Remove", "SoftRemove"] as const;

export type WriteEvent = (typeof WRITE_EVENTS)[number];

type Method = keyof EntitySubscriberInterface;

const ENTITY_METHODS = ["afterLoad", ...WRITE_EVENTS.flatMap(methodsFor)] satisfies Method[];

function methodsFor(event: WriteEvent): Method[] {
  return [`before${event}`, `after${event}`];
}

function hears(subscriber: EntitySubscriberInterface, entity: Entity, methods: readonly Method[]): boolean {
  if (!methods.some((method) => method in subscriber)) return false;
  const wanted: unknown = subscriber.listenTo?.();
  return (
    !wanted ||
    wanted === Object ||
    wanted === entity.target ||
    Object.prototype.isPrototypeOf.call(wanted, entity.target as object)
  );
}

/** A row of a single-table parent may be any of its children. */
function familyOf(entity: Entity): Entity[] {
  return [entity, ...entity.childEntityMetadatas];
}

/** TypeORM 0.3 calls an entity's DataSource `connection`. */
function subscribersOf(entity: Entity): readonly EntitySubscriberInterface[] {
  const { dataSource } = entity as { dataSource?: DataSource };
  return (dataSource ?? (entity as unknown as { connection: DataSource }).connection).subscribers;
}

export function hasSubscriber(entity: Entity, event: WriteEvent): boolean {
  return subscribersOf(entity).some((subscriber) => hears(subscriber, entity, methodsFor(event)));
}

export function hearsLoad(entity: Entity): boolean {
  const subscribers = subscribersOf(entity);
  return familyOf(entity).some(
    (member) =>
      member.afterLoadListeners.length > 0 ||
      subscribers.some((subscriber) => hears(subscriber, member, ["afterLoad"])),
  );
}

/** The names of all that would listen to a load or a write of the entity. */
export function listenersOf(entity: Entity): string[] {
  const subscribers = subscribersOf(entity);
  const names = familyOf(entity).flatMap((member) => [
    ...member.listeners
      .filter(({ type }) => !type.endsWith("recover"))
      .map(({ propertyName }) => `${member.name}.${propertyName}`),
    ...subscribers
      .filter((subscriber) => hears(subscriber, member, ENTITY_METHODS))
      .map((subscriber) => (isPlainObject(subscriber) ? "a subscriber" : subscriber.constructor.name)),
  ]);
  return [...new Set(names)];
}
