import fc from "fast-check";
import { TOValueError } from "toman";
import { QueryFailedError } from "typeorm";
import { afterEach, describe, expect, it } from "vitest";
import { describeEachDatabase, errorOf } from "../support";
import { emptyTables } from "../support/empty-tables";
import { testSeed } from "../support/seed";
import { declareTree, expectWhole, treeKinds, type TreeModel } from "./tree-model";

const steps = (numRuns: number) =>
  fc.sample(
    fc.record({
      verb: fc.constantFrom("insert", "insert", "insert", "move", "move", "batch", "delete"),
      picks: fc.array(fc.nat(999), { minLength: 4, maxLength: 4 }),
      listeners: fc.boolean(),
    }),
    { seed: testSeed(), numRuns, unbiased: true },
  );

// Keys that are prefixes of each other, or hold a wildcard or a path's own separators.
const KEYS = ["r", "a", "a.b", "b", "a%", "a_", "ab", "a.", "é😀", "a!", "r.a", "'"];

for (const kind of treeKinds) {
  const plain = declareTree(kind, "plain", { key: "integer", onDelete: "CASCADE" });
  const saved = declareTree(kind, "saved", { key: "integer", onDelete: "CASCADE" });
  const texts = declareTree(kind, "text", { key: "string", onDelete: "CASCADE", inherited: true });
  const trees = [
    plain,
    texts,
    declareTree(kind, "uuid", { key: "uuid", onDelete: "SET NULL" }),
    // TypeORM cannot make a closure table for a composite key.
    declareTree(kind, "kept", { key: kind === "closure-table" ? "string" : "composite", onDelete: "NO ACTION" }),
    declareTree(kind, "soft", { key: "integer", onDelete: "CASCADE", soft: true }),
  ];

  describeEachDatabase(`a ${kind} tree`, { entities: [saved, ...trees].flatMap((it) => it.entities) }, (db) => {
    afterEach(async () => {
      db.ds.subscribers.length = 0;
      await emptyTables(db.ds, db.kind);
    });

    /** Writes nodes by name. */
    function writer(tree: TreeModel) {
      const classes = [tree.nodeTO(false), tree.nodeTO(true)];
      const keys = new Map<string, object>();
      const to = (name: string, parent?: string | null, listeners = false) =>
        Object.assign(new classes[Number(listeners)]!(), keys.get(name), { name, parent: parent && keys.get(parent) });
      const insert = async (name: string, parent: string | null, listeners = false, id = KEYS[keys.size] ?? name) => {
        const node = to(name, parent, listeners);
        if (tree.key === "string" || tree.key === "composite") Object.assign(node, { id, zone: keys.size % 2 });
        await db.toMan.insertTO(node);
        keys.set(name, Object.fromEntries(tree.keys.map((key) => [key, node[key]])));
      };
      return { to, insert, keys };
    }

    describe.each(trees)("$table", (tree) => {
      it("follows a model of the parents through inserts, moves and deletes", async () => {
        const { to, insert } = writer(tree);
        let parents: Record<string, string | null> = { root: null };
        const hidden = new Set<string>();
        const isUnder = (name: string | null, top: string, all = parents): boolean =>
          name !== null && (name === top || isUnder(all[name]!, top, all));
        await insert("root", null);
        for (const [i, { verb, picks, listeners }] of steps(40).entries()) {
          const names = Object.keys(parents).filter((name) => !hidden.has(name));
          const [a, b, c, d] = picks.map((pick) => names[pick % names.length]!) as [string, string, string, string];
          const parent = picks[1]! % 7 === 0 ? null : b;
          const next = { ...parents };
          let refusal: (new (...args: any[]) => Error) | undefined;
          let work: () => Promise<unknown>;
          const place = (name: string, under: string | null) => {
            const isSecondRoot = kind === "nested-set" && under === null && name !== "root";
            if (isSecondRoot || isUnder(under, name, next)) refusal = TOValueError;
            else next[name] = under;
            return to(name, under, listeners);
          };
          if (verb === "insert") {
            place(`n${i}`, parent);
            work = () => insert(`n${i}`, parent, listeners);
          } else if (verb === "delete") {
            if (isUnder("root", a)) continue;
            const children = Object.keys(parents).filter((name) => parents[name] === a);
            if (tree.soft) hidden.add(a);
            else if (tree.onDelete === "CASCADE") {
              for (const name in parents) if (isUnder(name, a)) delete next[name];
            } else {
              if (children.length > 0 && tree.onDelete === "NO ACTION") refusal = QueryFailedError;
              else if (children.length > 0 && kind === "nested-set") refusal = TOValueError;
              for (const child of children) next[child] = null;
              delete next[a];
            }
            work = () => db.toMan.deleteTO(to(a, undefined, listeners));
          } else {
            const moved = verb === "move" ? [place(a, parent)] : [place(a, parent), place(c, d)];
            work = () => (verb === "move" ? db.toMan.updateTO(moved[0]) : db.toMan.updateTOs(moved));
          }
          // A path's 255 characters hold six UUIDs.
          const depthOf = (name: string | null): number => (name === null ? 0 : 1 + depthOf(next[name]!));
          if (tree.key === "uuid" && Object.keys(next).some((name) => depthOf(name) > 6)) continue;
          await (refusal ? errorOf(refusal, work) : work());
          if (!refusal) parents = next;
          expect(await expectWhole(db.ds, tree), `step ${i}, ${verb}`).toEqual(parents);
        }
      });
    });

    it("stores what save() and remove() store", async () => {
      const { to, insert, keys } = writer(plain);
      const repository = db.ds.getTreeRepository<any>(saved.Node);
      const load = (name: string) => repository.findOneOrFail({ where: { name }, relations: { parent: true } });
      const rowsOf = ({ table }: TreeModel) => db.ds.query(`select * from ${table} order by id`);
      await insert("root", null);
      await repository.save(repository.create({ name: "root" }));
      for (const [i, { verb, picks }] of steps(30).entries()) {
        const parents = await expectWhole(db.ds, plain);
        const names = Object.keys(parents).sort();
        const [a, b] = picks.map((pick) => names[pick % names.length]!) as [string, string];
        const isUnder = (name: string | null, top: string): boolean =>
          name !== null && (name === top || isUnder(parents[name], top));
        if (verb === "insert") {
          await insert(`n${i}`, b);
          await repository.save(repository.create({ name: `n${i}`, parent: await load(b) }));
        } else if (verb === "delete" && a !== "root") {
          await db.toMan.deleteTO(to(a));
          await repository.remove(await load(a));
        } else if (!isUnder(b, a)) {
          // save() itself breaks the bounds when a node moves up to an ancestor.
          if (kind === "nested-set" && isUnder(a, b)) continue;
          await db.toMan.updateTO(to(a, b));
          await repository.save(Object.assign(await load(a), { parent: await load(b) }));
        }
        expect(await rowsOf(plain), `step ${i}, ${verb}`).toEqual(await rowsOf(saved));
        expect(await expectWhole(db.ds, plain)).toEqual(await expectWhole(db.ds, saved));
      }
      expect(keys.size).toBeGreaterThan(5);
    });

    it("tells a key that holds a dot from a path", async () => {
      const { to, insert } = writer(texts);
      const parents = { r: null, a: "r", "a.b": "r", b: "a", c: "a.b", x: "r" };
      for (const [name, parent] of Object.entries(parents)) await insert(name, parent, false, name);
      await db.toMan.updateTO(to("a", "x"));
      expect(await expectWhole(db.ds, texts)).toEqual({ ...parents, a: "x" });
      await db.toMan.updateTOs([to("a", "r"), to("a", "c")]);
      expect(await expectWhole(db.ds, texts)).toEqual({ ...parents, a: "c" });
    });

    it.each([false, true])("follows a parent that a subscriber sets, with listeners: %s", async (listeners) => {
      const { to, insert, keys } = writer(plain);
      for (const name of ["root", "a", "b"]) await insert(name, name === "root" ? null : "root");
      let chosen = "a";
      const choose = ({ entity }: any) => void (entity.parent = keys.get(chosen));
      db.ds.subscribers.push({ beforeInsert: choose, beforeUpdate: choose });
      await insert("c", null, listeners);
      expect(await expectWhole(db.ds, plain)).toMatchObject({ c: "a" });
      chosen = "b";
      await db.toMan.updateTO(Object.assign(to("a", undefined, listeners), { name: "z" }));
      chosen = "c";
      await errorOf(TOValueError, () => db.toMan.updateTO(Object.assign(to("b", undefined, listeners), { name: "y" })));
      expect(await expectWhole(db.ds, plain)).toEqual({ root: null, b: "root", z: "b", c: "z" });
    });

    it("stays whole under concurrent writers, of whom only one closes a cycle", async () => {
      const { to, insert } = writer(plain);
      for (const name of ["root", "a", "b", "c"]) await insert(name, name === "root" ? null : "root");
      const results = await Promise.allSettled([
        ...["ab", "bc", "ca"].map(([name, parent], i) => db.toMan.updateTO(to(name!, parent, i === 1))),
        ...[..."abcabc"].map((parent, i) => insert(`n${i}`, parent, i > 2)),
      ]);
      const failures = results.flatMap((result) => (result.status === "rejected" ? [result.reason] : []));
      expect(failures).toEqual([expect.any(TOValueError)]);
      expect(Object.keys(await expectWhole(db.ds, plain))).toHaveLength(10);
    });
  });
}
