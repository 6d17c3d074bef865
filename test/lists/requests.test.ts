import "reflect-metadata";
import { once } from "node:events";
import { createRequire } from "node:module";
import { parse } from "node:querystring";
import { IsInt, IsOptional, validateOrReject } from "class-validator";
import Fastify from "fastify";
import qs from "qs";
import { TOManager, TOQueryError } from "toman";
import { ViewColumn, ViewEntity } from "typeorm";
import { afterAll, beforeAll, expect, it } from "vitest";
import { listFields } from "../../src/web/list-fields";
import { declareTO, describeEachDatabase, errorOf, sampleModel } from "../support";
import { idsOf, PhotoTO, props } from "./model";

const load = createRequire(__filename);
const many = (key: (i: number) => string) => Array.from({ length: 30 }, (_, i) => `${key(i)}=${i + 6}`).join("&");

// prettier-ignore
const answers: [string, number[]][] = [
  ["", [1, 2, 3, 4, 5, 6, 7]],
  ["filter[views][gte]=45&filter[views][lt]=300&sort=-name&utm_source=x&_=1", [2, 1, 3]],
  ["filter[id]=1&filter[id]=4", [1, 4]],
  ["filter[id][]=2", [2]],
  ["filter[id][in][]=2&filter[id][in][]=3", [2, 3]],
  [many((i) => `filter[id][${i}]`), [6, 7]],
  [many(() => "filter[id][in][]"), [6, 7]],
  [many(() => "filter[id]"), [6, 7]],
  [many((i) => `filter[OR][${i}][id]`), [6, 7]],
  ["filter[OR][id]=1&filter[OR][album.name]=Mountains", [1, 4, 5]],
  ["filter[album.name]=Mountains", [4, 5]],
  ["filter.album.name=Mountains", [4, 5]],
  ["filter[album][isNull]=true", [6, 7]],
  ["filter[tags][some][label]=dawn&filter[tags][some][id]=1", []],
  ["filter[album][owner][albums][some][photos][some][id][in][]=4&filter[album][owner][albums][some][photos][some][name]=Summit", [4, 5]],
  ["filter[labels][hasEvery]=water&filter[labels][hasEvery]=snow", [5]],
  ["filter%5Bname%5D%5Bcontains%5D=LIGHT", [2]],
  ["search=100%25+s", [3]],
  ["search=DAWN", [1, 4]],
  ["search=mount&filter[id][gt]=4", [5]],
  ["sort[]=-album.name&sort[]=+id&size=4", [6, 7, 1, 2]],
  ["sort=views&sort=-id&size=2&page=2", [5, 3]],
  ["filter=&sort=&fields=&search=&size=&page=&after=", [1, 2, 3, 4, 5, 6, 7]],
];

// prettier-ignore
const refusals: [string, string][] = [
  ["size=101", "from 1 to 100"],
  ["size=1&size=2", "whole number"],
  ["page=0", "whole number"],
  ["page=9007199254740991", "whole number"],
  ["page=2&after=x", "alone"],
  ["fitler[id]=1", 'Did you mean "filter"?'],
  ["Sort=id", 'Did you mean "sort"?'],
  ["views[gte]=1", "goes under filter"],
  ["album.name=x", "goes under filter"],
  ["veiws=1", "goes under filter"],
  ["OR[0][id]=1", "goes under filter"],
  ["filter=x", "Expected an object"],
  ["filter[id][gt]=1&filter[id][gt]=2", "expected an integer"],
  ["filter[nmae]=x", 'Did you mean "name"?'],
  ["sort[name]=asc", "takes a string"],
  ["search=a&search=b", "one text"],
  ["fields=id,nmae", 'Did you mean "name"?'],
];

@ViewEntity({ expression: "select views from photo" })
class Views {
  @ViewColumn() views!: number;
}

describeEachDatabase(
  "a list screen's request",
  { ...sampleModel, entities: [...(sampleModel.entities as any[]), Views] },
  (db) => {
    const photos = () => db.toMan.createQuery<any>(PhotoTO).sort("id");
    const pageIds = async (request: unknown, options?: object) =>
      (await photos().getPageFor(request, options)).items.map(({ id }) => id);
    const refusal = async (request: unknown, options?: object) =>
      (await errorOf(TOQueryError, () => pageIds(request, options))).message;

    const answer = (request: unknown) =>
      pageIds(request, { search: ["description", "album.name", "tags.label"] }).catch((error) => ({
        [error.name]: error.message,
      }));
    const origins: Record<string, string> = {};
    const closings: (() => unknown)[] = [];
    beforeAll(async () => {
      for (const name of ["express-4", "express"]) {
        const app = load(name)().get("/", async (request: any, response: any) =>
          response.json(await answer(request.query)),
        );
        const server = app.listen(0, "127.0.0.1");
        await once(server, "listening");
        origins[name] = `http://127.0.0.1:${server.address().port}`;
        closings.push(() => server.close());
      }
      const fastify = Fastify().get("/", (request) => answer(request.query));
      origins.fastify = await fastify.listen({ port: 0, host: "127.0.0.1" });
      closings.push(() => fastify.close());
    });
    afterAll(() => Promise.all(closings.map((close) => close())));

    const served = (name: string) => async (text: string) => (await fetch(`${origins[name]}/?${text}`)).json();
    it.each<[string, (text: string) => Promise<unknown>]>([
      ["Express 4", served("express-4")],
      ["Express 5", served("express")],
      ["Fastify", served("fastify")],
      ["a text", (text) => answer(`?${text}`)],
      ["a path", (text) => answer(`/photos?${text}`)],
      ["URLSearchParams", (text) => answer(new URLSearchParams(text))],
      ["qs with dots", (text) => answer(qs.parse(text, { allowDots: true, plainObjects: true }))],
    ])("is answered alike from %s", async (_, ask) => {
      for (const [text, ids] of answers) expect(await ask(text), text).toEqual(ids);
      for (const [text, problem] of refusals)
        expect(await ask(text), text).toEqual({ TOQueryError: expect.stringContaining(problem) });
    });

    it("filter and sort take the same forms", async () => {
      const text = "views[gte]=45&id[]=1&id[]=2&id[]=5&album[name]=Seaside";
      for (const filter of [parse(text), qs.parse(text), new URLSearchParams(text)])
        expect(await idsOf(photos().filter(filter))).toEqual([1, 2]);
      expect(
        await idsOf(
          photos()
            .sort({ 0: "-views", 21: "id" } as unknown)
            .limit(3),
        ),
      ).toEqual([4, 1, 2]);
    });

    it("takes an instance of a validated class, with its getters and without what it lacks", async () => {
      class Range {
        @IsOptional() @IsInt() gte?: number = undefined;
        @IsOptional() @IsInt() lte?: number = undefined;
      }
      class Filter {
        name?: string = undefined;
        views = Object.assign(new Range(), { gte: 45 });
        rating = new Range();
        private _album = { name: "Seaside" };
        get album() {
          return this._album;
        }
        get summary(): string {
          throw new Error("It is no field, so it must not run.");
        }
      }
      class Request {
        @IsInt() size = 2;
        search?: string = undefined;
        filter = new Filter();
        get sort() {
          return "-id";
        }
      }
      const request = new Request();
      await validateOrReject(request);
      expect(await pageIds(request)).toEqual([3, 2]);
      expect(await idsOf(photos().filter(request.filter as unknown))).toEqual([1, 2, 3]);
    });

    it("keeps to its allowlists, and suggests nothing beyond them", async () => {
      const options = { filter: ["name", "album", "tags.label"], sort: ["album.name"] };
      expect(
        await pageIds("filter[album.name]=Mountains&filter[tags][none][label]=dawn&sort=-album.name", options),
      ).toEqual([5]);
      expect(await pageIds("filter[album][isNull]=1", options)).toEqual([6, 7]);
      for (const text of [
        "filter[views]=1",
        "filter[NOT][OR][0][views]=1",
        "filter[tags][some][id]=1",
        "filter[album][photos][some][views]=1",
        "filter[album.owner][isNull]=1",
        "sort=album.name,-name",
      ])
        expect(await refusal(text, options), text).toContain("This list has no");
      expect(await refusal("filter[veiws]=1", options)).not.toContain('"views"');
      expect(await refusal("filter[name]=x", { filter: [] })).toContain("This list has no");
      expect(await refusal("search=x")).toContain("cannot be searched");
    });

    it.each<[object, string]>([
      [{ maxsize: 5 }, "takes the options"],
      [{ filter: ["album.nmae"] }, 'Did you mean "name"?'],
      [{ filter: "name" }, "array of fields"],
      [{ sort: ["tags.label"] }, "no order"],
      [{ search: ["views"] }, "not text"],
      [{ size: 30, maxSize: 10 }, "from 1 to 10"],
    ])("refuses the options %j for any request", async (options, problem) => {
      expect(await refusal("", options)).toContain(problem);
    });

    it("refuses what is no request", async () => {
      for (const request of [5, ["size=1"], new Map([["size", 1]]), new Request("http://127.0.0.1/?size=1")])
        expect(await refusal(request)).toContain("takes a query string");
    });

    it("gives sizes, fields and totals", async () => {
      expect(await pageIds(undefined, { size: 2 })).toEqual([1, 2]);
      expect(await pageIds({}, { maxSize: 3 })).toEqual([1, 2, 3]);
      expect(await photos().getPageFor("fields=id,album.name&filter[views]=300")).toEqual({
        items: [{ id: 4, album: { name: "Mountains" } }],
        next: null,
        previous: null,
      });
      expect((await photos().getPageFor("size=1&filter[views]=45", { total: true })).total).toBe(2);
      expect(await photos().getPageFor("page=9")).toEqual({ items: [], next: null, previous: null, total: 7 });
      expect(await photos().getPageFor("page=1", { total: false })).not.toHaveProperty("total");
    });

    it("goes on from a numbered page by its cursors, sealed or not, and through rows that are all alike", async () => {
      const ViewsTO = declareTO({ read: "from Views v" }, props("views"));
      for (const toMan of [db.toMan, new TOManager(db.ds, { cursorSecret: "s".repeat(32) })]) {
        for (const query of [toMan.createQuery<any>(PhotoTO).select("id"), toMan.createQuery<any>(ViewsTO)]) {
          const all = await query.sort("views").limit(100).getResults();
          const at = (more: object) => query.getPageFor({ sort: "views", size: 1, ...more });
          for (let page = 2; page < all.length; page++) {
            const { items, next, previous, total } = await at({ page });
            const around = [(await at({ before: previous })).items, items, (await at({ after: next })).items];
            expect([around.flat(), total]).toEqual([all.slice(page - 2, page + 1), all.length]);
          }
        }
      }
    });

    it("lists the fields that a request may name, each with the operators that work", async () => {
      const modelOf = (cls: any) => (db.toMan as any).caller.plans.of(cls).model;
      const { filter, sort } = listFields(modelOf, PhotoTO, {
        filter: ["album", "tags.label", "tagIds"],
        sort: ["views", "album"],
      });
      expect(filter.map(({ path, type, operators }) => [path, type?.kind, operators.at(-1)])).toEqual([
        ["album", undefined, "isNull"],
        ["album.id", "integer", "isNull"],
        ["album.name", "string", "endsWith"],
        ["album.size", "integer", "isNull"],
        ["tags.label", "string", "endsWith"],
        ["tagIds", "integer", "hasEvery"],
      ]);
      expect(sort.map(({ path }) => path)).toEqual(["views", "album.id", "album.name", "album.size"]);
      for (const { path } of listFields(modelOf, PhotoTO).sort) expect(await pageIds({ sort: path })).toHaveLength(7);
    });
  },
);
