import { Prop, Ref } from "toman";
import * as orm from "typeorm";
import { expect } from "vitest";
import { declareTO } from "../support";

export const treeKinds = ["closure-table", "materialized-path", "nested-set"] as const;
export type TreeKind = (typeof treeKinds)[number];

export interface TreeOptions {
  key: "integer" | "uuid" | "string" | "composite";
  onDelete: "CASCADE" | "SET NULL" | "NO ACTION";
  soft?: boolean;
  /** Whether the nodes are written as a single-table child. */
  inherited?: boolean;
}

const named = (name: string, Base: any = class {}): any =>
  Object.defineProperty(class extends Base {}, "name", { value: name });

/** A tree entity whose nodes have unique names. */
export function declareTree(kind: TreeKind, label: string, options: TreeOptions) {
  const { key, onDelete, soft, inherited } = options;
  const table = `${kind.split("-")[0]}_${label}`;
  const Node = named(table);
  const decorate = (property: string, decorator: PropertyDecorator) => decorator(Node.prototype, property);
  if (key === "integer") decorate("id", orm.PrimaryGeneratedColumn());
  else if (key === "uuid") decorate("id", orm.PrimaryGeneratedColumn("uuid"));
  else decorate("id", orm.PrimaryColumn("varchar", { length: 20 }));
  if (key === "composite") decorate("zone", orm.PrimaryColumn("int"));
  decorate("name", orm.Column("varchar", { length: 20 }));
  decorate("parent", orm.TreeParent({ onDelete }));
  decorate("children", orm.TreeChildren());
  if (soft) decorate("gone", orm.DeleteDateColumn());
  orm.Entity(table)(Node);
  orm.Tree(kind)(Node);
  const Written = inherited ? named(`${table}_child`, Node) : Node;
  if (inherited) {
    orm.TableInheritance({ column: { type: "varchar", name: "type" } })(Node);
    orm.ChildEntity()(Written);
  }
  const keys = key === "composite" ? ["id", "zone"] : ["id"];
  const keyFields = Object.fromEntries(keys.map((name) => [name, Prop()]));
  const KeyTO = declareTO({ read: `from ${table} n` }, keyFields);
  const nodeTO = (listeners: boolean): new () => any =>
    declareTO(
      {
        id: keys.map((name) => `n.${name} = :${name}`).join(" and "),
        read: `from ${Written.name} n`,
        write: `update ${Written.name} n set n.name = :name, n.parent = :parent`,
        listeners,
      },
      { ...keyFields, name: Prop(), parent: Ref(() => KeyTO, { path: "n.parent" }) },
    );
  return { ...options, kind, table, keys, Node, nodeTO, entities: [...new Set([Node, Written])] };
}

export type TreeModel = ReturnType<typeof declareTree>;

/** Checks the closure table, paths or bounds against the parent column, and gives each node's parent by name. */
export async function expectWhole(ds: orm.DataSource, { kind, table, Node }: TreeModel) {
  const { treeParentRelation, closureJunctionTable } = ds.getMetadata(Node);
  const rows: any[] = await ds.query(`select * from ${table}`);
  const at = (row: any, columns: { databaseName: string; referencedColumn?: { databaseName: string } }[]) =>
    rows.find((node) => columns.every((it) => node[it.referencedColumn!.databaseName] === row[it.databaseName]));
  const { joinColumns } = treeParentRelation!;
  const lineOf = (row: any): any[] => (row ? [...lineOf(at(row, joinColumns)), row] : []);
  const pairs = rows.flatMap((row) => lineOf(row).map((above) => `${above.name} > ${row.name}`)).sort();
  if (kind === "closure-table") {
    const { tableName, ancestorColumns, descendantColumns } = closureJunctionTable;
    const links: any[] = await ds.query(`select * from ${tableName}`);
    const stored = links.map((link) => `${at(link, ancestorColumns)?.name} > ${at(link, descendantColumns)?.name}`);
    expect(stored.sort()).toEqual(pairs);
  } else if (kind === "materialized-path") {
    const step = (row: any) => `${joinColumns.map((it) => row[it.referencedColumn!.databaseName]).join("_")}.`;
    expect(rows.map((row) => row.mpath)).toEqual(rows.map((row) => lineOf(row).map(step).join("")));
  } else {
    const around = (row: any) => rows.filter((it) => it.nsleft <= row.nsleft && row.nsright <= it.nsright);
    expect(rows.flatMap((row) => around(row).map((above) => `${above.name} > ${row.name}`)).sort()).toEqual(pairs);
    const bounds = rows.flatMap((row) => [row.nsleft, row.nsright]).sort((a, b) => a - b);
    expect(bounds).toEqual(bounds.map((_, i) => i + 1));
  }
  return Object.fromEntries(rows.map((row) => [row.name, at(row, joinColumns)?.name ?? null]));
}
