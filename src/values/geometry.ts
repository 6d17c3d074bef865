import type { Driver, ObjectLiteral } from "typeorm";
import type { Column, Entity } from "../resolve/model/entity-model";

function isGeometry({ type, isArray }: Column): boolean {
  return !isArray && (type === "point" || type === "circle");
}

/** pg reads a point or a circle as an object. TypeORM 0.3 would write that back as JSON, which PostgreSQL refuses. */
export function geometryText(value: unknown, column: Column): unknown {
  if (!isGeometry(column)) return value;
  const { x, y, radius } = value as { x?: number; y?: number; radius?: number };
  if (x === undefined || y === undefined) return value;
  if (column.type === "point") return `(${x},${y})`;
  return radius === undefined ? value : `<(${x},${y}),${radius}>`;
}

/** For a row that TypeORM itself will insert. Subscribers see the row, so a value that TypeORM can write stays. */
export function makeGeometryWritable(row: ObjectLiteral, { columns }: Entity, driver: Driver): void {
  for (const column of columns) {
    const value: unknown = isGeometry(column) && !column.transformer && column.getEntityValue(row);
    if (value && driver.preparePersistentValue(value, column) === value)
      column.setEntityValue(row, geometryText(value, column));
  }
}
