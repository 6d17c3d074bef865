import type { EntityManager } from "typeorm";
import { holdsForeignKey, type Entity, type Relation } from "../../../resolve/model/entity-model";
import type { WriteEvent } from "../../../resolve/model/listeners";
import { isPlainObject } from "../../../support/objects";
import { relatedIn, setColumn, setRelated, valueIn } from "../../../values/entity-columns";
import type { WriteRun } from "../write-run";

type Held = ReadonlyMap<Relation, readonly unknown[]>;

/** What each relation of an entity holds now. */
export function relationsIn(metadata: Entity, entity: object): Held {
  return new Map(metadata.relations.map((relation) => [relation, [relatedIn(entity, relation) ?? []].flat()]));
}

/** The other entities that an initialiser or a listener has put into an entity. TypeORM itself writes those. */
export class Cascades {
  constructor(
    private readonly run: WriteRun,
    private readonly metadata: Entity,
    private readonly entity: object,
    /** What the relations held before the application's code had its say. */
    private readonly held?: Held,
  ) {}

  /** New entities that the row points at, which need their keys first. */
  async saveReferred(): Promise<void> {
    for (const relation of this.changed().filter(holdsForeignKey)) {
      const related = relatedIn(this.entity, relation);
      const target = relation.inverseEntityMetadata;
      const isNew =
        typeof related === "object" && related !== null && (!target.hasId(related) || !isPlainObject(related));
      if (isNew && relation.isCascadeInsert) await this.manager.save(target.target, related);
    }
  }

  /** Collections and inverse sides. The entity that carries them holds only its key, so that its row is not written again. */
  async saveDependents(): Promise<void> {
    const { metadata, entity } = this;
    const relations = this.changed().filter((relation) => !holdsForeignKey(relation));
    if (relations.length === 0) return;
    const carrier = {};
    for (const column of metadata.primaryColumns) setColumn(carrier, column, valueIn(entity, column));
    for (const relation of relations) setRelated(carrier, relation, relatedIn(entity, relation));
    await this.manager.save(metadata.target, carrier);
  }

  /** The loaded entities that a removal cascades to. */
  async remove(event: WriteEvent, which: "dependents" | "referred"): Promise<void> {
    for (const [relation, related] of relationsIn(this.metadata, this.entity)) {
      if (related.length === 0 || (holdsForeignKey(relation) || relation.isManyToMany) !== (which === "referred"))
        continue;
      const { target } = relation.inverseEntityMetadata;
      if (event === "Remove" && relation.isCascadeRemove) await this.manager.remove(target, related as object[]);
      if (event === "SoftRemove" && relation.isCascadeSoftRemove)
        await this.manager.softRemove(target, related as object[]);
    }
  }

  private get manager(): EntityManager {
    return this.run.session.runner.manager;
  }

  private changed(): Relation[] {
    return [...relationsIn(this.metadata, this.entity)].flatMap(([relation, now]) => {
      const before = this.held?.get(relation) ?? [];
      return now.length !== before.length || now.some((one, i) => one !== before[i]) ? [relation] : [];
    });
  }
}
