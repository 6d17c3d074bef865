import type { Column } from "../resolve/model/entity-model";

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
