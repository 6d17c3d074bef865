import { TONotUniqueError, TOQueryError } from "toman";
import { expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf, PhotoTO, sampleModel, underlined } from "../support";

describeEachDatabase("a query's refinements", sampleModel, (db) => {
  const photos = () => db.toMan.createQuery(PhotoTO);
  const ids = async (query: ReturnType<typeof photos>) => (await query.getResults()).map((to) => to.photoId);
  const count = (read: string) => db.toMan.createQuery(declareTO({ read }, ["first"])).getCount();

  it("leave the query that they refine as it was", async () => {
    const params = { ids: [1, 2, 3] };
    const base = photos().where("p.id in :ids", params).orderBy("p.id");
    const narrowed = base.where("p.id > :ids", { ids: 1 }).limit(1);
    params.ids.push(4);
    expect([await ids(base), await ids(narrowed)]).toEqual([[1, 2, 3], [2]]);
  });

  it("do not lend one fragment another's parameters", async () => {
    const query = db.toMan.createQuery(PhotoTO, "p.id > :n", { n: 1 }).where("p.id < :n");
    expect(underlined(await errorOf(TOQueryError, () => query.getResults()))).toEqual([":n"]);
  });

  it("replace the order, the class's own included", async () => {
    const Ordered = declareTO({ read: "select p.id from Photo p where p.id < 4 order by p.name" }, ["photoId"]);
    const query: any = db.toMan.createQuery(Ordered);
    expect(await ids(query)).toEqual([3, 1, 2]);
    expect(await ids(query.orderBy("p.id").sort("-photoId"))).toEqual([3, 2, 1]);
    expect(await ids(query.sort("-photoId").orderBy("order by p.id").sort(undefined).sort(""))).toEqual([1, 2, 3]);
  });

  it("cut with offset and limit, alone or together", async () => {
    expect(await ids(photos().offset(5))).toEqual([6, 7]);
    expect(await ids(photos().orderBy("p.views desc").offset("2").limit("2"))).toEqual([3, 2]);
    expect(await ids(photos().limit(0))).toEqual([]);
  });

  it.each([-1, 1.5, NaN, "1; drop table photo", undefined, null])("refuse the limit %s", (limit: any) => {
    expect(() => photos().limit(limit)).toThrow(TOQueryError);
    expect(() => photos().offset(limit)).toThrow(TOQueryError);
  });

  it("show soft-deleted roots and joins on request", async () => {
    const all = await photos().withDeleted().where("p.id > 6").orderBy("p.id").getResults();
    expect(all.map((to) => [to.photoId, to.albumName])).toEqual([
      [7, "Binned"],
      [8, "Seaside"],
    ]);
  });

  it("give a single result, null, or an error", async () => {
    expect((await photos().where("p.id = 2").getSingleResult())?.photoName).toBe("Lighthouse");
    expect(await photos().where("p.id = 8").getSingleResult()).toBeNull();
    await expect(photos().getSingleResult()).rejects.toThrow(TONotUniqueError);
    expect((await photos().sort("-photoId").limit(1).getSingleResult())?.photoId).toBe(7);
  });

  it("count TOs, whatever the offset and limit", async () => {
    expect(await photos().offset(2).limit(1).getCount()).toBe(7);
    expect(await count("select p.views from Photo p group by p.views")).toBe(6);
    expect(await count("select p.visibility from Photo p group by p.visibility having count(p) > 1")).toBe(2);
    expect(await count("select distinct p.rating, p.featured from Photo p")).toBe(4);
    expect(await count("select max(p.views) from Photo p where p.id < 0")).toBe(1);
    expect(await count("select p.id from Photo p join p.tags t")).toBe(7);
  });

  it("give SQL that TypeORM can run", async () => {
    const { sql, parameters } = photos().filter({ photoName: "Dunes" }).where("lower(p.name) like 'd%'").toSQL();
    expect(sql).not.toContain("Dunes");
    expect(await db.ds.query(sql, parameters)).toMatchObject([{ photoId: 3, albumName: "Seaside" }]);
  });

  it("give a QueryBuilder that knows the fragment's aliases", async () => {
    const query = photos().where("p.id in :ids and p.name <> 'p.name :x'", { ids: [1, 2, 4, 8] });
    const builder = query.sort("photoId").offset(1).toQueryBuilder().andWhere("p.views > :views", { views: 50 });
    expect(await builder.getRawMany()).toMatchObject([{ photoId: 4, photoName: "Summit" }]);
  });
});
