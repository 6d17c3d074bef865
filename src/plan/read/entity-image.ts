import type { QueryRunner } from "typeorm";
import type { Row } from "../../dialects/drivers/driver";
import { isForeignKeyOnly, sameColumn, type Column, type Entity } from "../../resolve/model/entity-model";
import type { Source } from "../../resolve/model/query-tree";
import { columnOf } from "../../resolve/model/tree-nodes";
import type { Conversion } from "../../values/conversion";
import { compileDecoder, copyOf, type Decoder } from "../../values/decode";
import { relatedIn, setRelated } from "../../values/entity-columns";
import type { Projection } from "../sql/projection";

/** A whole entity in a statement's rows, for listeners to see. */
export class EntityImage {
  private readonly cells: readonly { readonly column: Column; readonly position: number; readonly decode: Decoder }[];
  private readonly typePosition: number | undefined;

  constructor(
    private readonly source: Source,
    readonly columns: readonly Column[],
    selection: Pick<Projection, "value" | "exact">,
    conversion: Conversion,
  ) {
    this.cells = columns.map((column) => {
      const expr = columnOf(source, column);
      return { column, position: selection.value(expr), decode: compileDecoder(expr, conversion) };
    });
    const { discriminatorColumn, childEntityMetadatas } = source.entity;
    const hasChildren = discriminatorColumn && childEntityMetadatas.length > 0;
    this.typePosition = hasChildren ? selection.exact(columnOf(source, discriminatorColumn)) : undefined;
  }

  /** The row's own entity, which may be a single-table child. */
  entityOf(row: Row): Entity {
    const { entity } = this.source;
    const type = this.typePosition === undefined ? undefined : String(row[this.typePosition]);
    return entity.childEntityMetadatas.find((child) => String(child.discriminatorValue) === type) ?? entity;
  }

  /** Undefined where the column was not read. */
  valueOf(row: Row, wanted: Column): unknown {
    const cell =
      this.cells.find(({ column }) => column === wanted) ?? this.cells.find(({ column }) => sameColumn(column, wanted));
    if (!cell) return undefined;
    // Each call gives a value of its own, since a listener may change one in place.
    const raw = copyOf(row[cell.position]);
    return cell.decode ? cell.decode(raw) : raw;
  }

  /** The entity as `find()` builds it, before any listener has run. */
  build(row: Row, runner: QueryRunner): object {
    const metadata = this.entityOf(row);
    const entity = metadata.create(runner, { fromDeserializer: true }) as object;
    // An initialiser such as `owner = null` would pass for the stored key.
    for (const relation of metadata.relationsWithJoinColumns) {
      const related = relatedIn(entity, relation) as object | null | undefined;
      if (related === null || (related && relation.inverseEntityMetadata.hasId(related)))
        setRelated(entity, relation, undefined);
    }
    for (const column of this.columns) {
      const isTwin = (other: Column): boolean =>
        other.propertyPath === column.propertyPath && sameColumn(other, column);
      const own = metadata === this.source.entity ? column : metadata.columns.find(isTwin);
      if (own && !own.isVirtual) own.setEntityValue(entity, this.valueOf(row, column));
    }
    return entity;
  }
}

/** The columns that `find()` loads, and the foreign keys. */
export function loadedColumns(entity: Entity): Column[] {
  return entity.columns.filter((column) => column.isSelect && (!column.isVirtual || isForeignKeyOnly(column)));
}
