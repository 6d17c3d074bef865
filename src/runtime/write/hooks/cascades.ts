import { isDeepStrictEqual } from "node:util";
import type { EntityManager } from "typeorm";
import { holdsForeignKey, type Entity, type Relation } from "../../../resolve/model/entity-model";
import type { WriteEvent } from "../../../resolve/model/listeners";
import { isPlainObject } from "../../../support/objects";
import { copyOf } from "../../../values/decode";
import { relatedIn, setColumn, setRelated, valueIn } from "../../../values/entity-columns";
import { cascadesRemove } from "../../connection/typeorm-internals";
import type { WriteRun } from "../write-run";

/**
 * The other entities that an entity holds, which TypeORM itself writes. It is made before the listeners run, because
 * `save()` and `remove()` do not cascade to what a listener adds.
 */
export class Cascades {
  private readonly held: readonly (readonly [Relation, object[]])[];

  constructor(
    private readonly run: WriteRun,
    private readonly metadata: Entity,
    private readonly entity: object,
  ) {
    this.held = metadata.relations.flatMap((relation) => {
      const related = [relatedIn(entity, relation)].flat().filter((one) => typeof one === "object" && one !== null);
      return related.length > 0 ? [[relation, related] as const] : [];
    });
  }

  /** New entities that a new row points at, which need their keys first. */
  async saveReferred(): Promise<void> {
    for (const [relation, [related]] of this.held) {
      const target = relation.inverseEntityMetadata;
      const isKeyAlone = isPlainObject(related) && target.hasId(related);
      if (holdsForeignKey(relation) && relation.isCascadeInsert && !isKeyAlone)
        await this.manager.save(target.target, related!);
    }
  }

  /** A new row's collections and inverse sides. Their carrier holds only its key, so that the row is not written again. */
  async saveDependents(): Promise<void> {
    const { metadata, entity } = this;
    const dependents = this.held.filter(([relation]) => !holdsForeignKey(relation));
    if (dependents.length === 0) return;
    const carrier = {};
    for (const column of metadata.primaryColumns) setColumn(carrier, column, valueIn(entity, column));
    for (const [relation, related] of dependents)
      setRelated(carrier, relation, relation.isOneToOne ? related[0] : related);
    await this.manager.save(metadata.target, carrier);
  }

  /** Gives a step that saves the eagerly loaded entities which have changed since this call. */
  watchLoaded(): () => Promise<void> {
    const watched = this.held.flatMap(([{ isEager, isCascadeUpdate, inverseEntityMetadata }, related]) =>
      (isEager && isCascadeUpdate ? related.filter((one) => inverseEntityMetadata.hasId(one)) : []).map((one) => {
        const values = (): unknown[] => inverseEntityMetadata.columns.map((column) => copyOf(valueIn(one, column)));
        return { one, target: inverseEntityMetadata.target, values, before: values() };
      }),
    );
    return async () => {
      for (const { one, target, values, before } of watched)
        if (!isDeepStrictEqual(values(), before)) await this.manager.save(target, one);
    };
  }

  /** The loaded entities that a removal cascades to. */
  async remove(event: WriteEvent, which: "dependents" | "referred"): Promise<void> {
    for (const [relation, held] of this.held) {
      // One with no key is an initialiser's.
      const related = held.filter((one) => relation.inverseEntityMetadata.hasId(one));
      if (related.length === 0 || (holdsForeignKey(relation) || relation.isManyToMany) !== (which === "referred"))
        continue;
      const { target } = relation.inverseEntityMetadata;
      if (event === "Remove" && relation.isCascadeRemove && cascadesRemove(this.manager))
        await this.manager.remove(target, related);
      if (event === "SoftRemove" && relation.isCascadeSoftRemove) await this.manager.softRemove(target, related);
    }
  }

  private get manager(): EntityManager {
    return this.run.session.runner.manager;
  }
}
