import fc from "fast-check";
import { expect, it } from "vitest";
import { describeEachDatabase } from "../support";
import { testSeed } from "../support/seed";
import { graphModel, helpers, ids, PersonTO, TagTO, TeamTO } from "./model";

const runs = { seed: testSeed(), numRuns: 12 };

const maybe = <T>(value: fc.Arbitrary<T>) => fc.option(value, { nil: undefined, freq: 4 });
const name = maybe(fc.constantFrom("a", "b", "it's"));
const some = maybe(fc.array(fc.nat(3), { maxLength: 3 }));
/** An edit of the child at `position`, or a new child where there is none. */
const children = <T extends object>(fields: { [K in keyof T]: fc.Arbitrary<T[K]> }) =>
  maybe(
    fc.uniqueArray(fc.record({ position: fc.nat(4), name, ...fields }), {
      maxLength: 4,
      selector: (edit: any) => edit.position,
    }),
  );
const teamEdit = fc.record({ name, tags: some, members: some, tasks: children({ tags: some, steps: children({}) }) });
const batch = fc.uniqueArray(fc.tuple(fc.nat(2), teamEdit), { minLength: 1, selector: ([team]) => team });

type Row = Record<string, any>;

describeEachDatabase("graph writes", graphModel, (db) => {
  const { make, insertMany } = helpers(db);

  it("leave the rows that a plain model has", async () => {
    const tags = ids(await insertMany(TagTO, 4));
    const property = fc.asyncProperty(fc.array(batch, { minLength: 3, maxLength: 5 }), async (batches) => {
      const pools: Row = { tags, members: ids(await insertMany(PersonTO, 4)) };
      const blank = {
        team: { name: "", version: 0, tasks: [], tags: [], members: [] },
        tasks: { name: "", version: 0, steps: [], tags: [] },
        steps: { name: "" },
      };
      const teams: Row[] = [];

      const bodyOf = ({ position: _, ...edit }: Row, row: Row | undefined): Row => {
        const body: Row = { ...edit, id: row?.id, ...(row?.version && { version: row.version }) };
        for (const field of ["tags", "members"])
          if (edit[field]) body[field] = edit[field].map((i: number) => pools[field][i]);
        for (const field of ["tasks", "steps"])
          if (edit[field]) body[field] = edit[field].map((child: Row) => bodyOf(child, row?.[field][child.position]));
        return body;
      };
      /** Only the generated keys are taken from the written TO. */
      const after = (kind: keyof typeof blank, row: Row | undefined, body: Row, to: Row): Row => {
        const next: Row = { ...(row ?? blank[kind]), id: row?.id ?? to.id };
        next.name = body.name ?? next.name;
        if ("version" in next) expect(to.version).toBe(++next.version);
        for (const field of ["tags", "members"])
          if (body[field]) next[field] = [...new Set<number>(body[field])].sort((a, b) => a - b);
        for (const field of ["tasks", "steps"] as const)
          if (body[field])
            next[field] = body[field]
              .map((child: Row, i: number) =>
                after(
                  field,
                  next[field].find(({ id }: Row) => id === child.id),
                  child,
                  to[field][i],
                ),
              )
              .sort((a: Row, b: Row) => a.id - b.id);
        return next;
      };

      for (const edits of batches) {
        const bodies = edits.map(([i, edit]) => bodyOf(edit, teams[i]));
        const tos = bodies.map((body) => make(TeamTO, body));
        await db.toMan.saveTOs(tos);
        edits.forEach(([i], n) => {
          const taken = bodies[n]!.members ?? [];
          teams.forEach((team) => (team.members = team.members.filter((id: number) => !taken.includes(id))));
          teams[i] = after("team", teams[i], bodies[n]!, tos[n]!);
        });
        expect(await db.toMan.findTOs(TeamTO, ids(teams.flat()))).toEqual(teams.flat());
      }
    });
    await fc.assert(property, runs);
  });
});
