import { TODefinitionError, TOError, TONotUniqueError } from "toman";
import { QueryFailedError } from "typeorm";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { failureOf } from "../../examples/photo-album/web/api/failures";
import { availableKinds } from "../support";
import { type RunningAlbum, startAlbum } from "./running-album";

const namesOf = (tos: { name: string }[]) => tos.map((to) => to.name);
const SERVER_FAILED = { status: 500, title: "Internal Server Error", detail: "The server failed. Its log says why." };

describe.each(availableKinds)("reading the photo album's API [%s]", (kind) => {
  let app: RunningAlbum;
  beforeAll(async () => void (app = await startAlbum(kind)));
  afterAll(() => app.stop());
  const get = async (path: string) => (await app.send("GET", path)).body;

  it.each([
    ["filter[name][contains]=sea", ["Sea mist", "Open sea", "Seagrass"]],
    ["filter[name][contains]=sea&sort=-id&size=2", ["Seagrass", "Open sea"]],
    ["filter[albumId][isNull]=true", ["Stray", "Test shot"]],
    ["filter[id]=1&filter[id]=3", ["Harbour", "Summit"]],
    ["filter[id][in][]=2", ["Lighthouse"]],
    ["filter[albumName]=Desert&filter[id][lt]=10", ["Dunes", "Oasis"]],
    ["filter[OR][0][name]=Tarn&filter[OR][1][description][endsWith]=dawn", ["Harbour", "Tarn"]],
    ["filter[name][contains]=%25", []],
    ["filter[id]=1&filter[id][gt]=1", []],
    ["filter[id][gt]=1&filter[id]=2", ["Lighthouse"]],
    ["filter[albumId]=4&sort=albumName&sort=-name&size=2", ["Salt flat", "Oasis"]],
  ])("lists ?%s", async (query, names) => {
    expect(namesOf((await get(`/api/photos?${query}`)).data)).toEqual(names);
  });

  it("pages through every photo once, in the order of the whole list", async () => {
    const path = "/api/photos?sort=-albumName,name";
    const pages = [await get(path)];
    while (pages.at(-1).next) pages.push(await get(`${path}&after=${pages.at(-1).next}`));
    expect(pages.map((page) => [page.data.length, page.total])).toEqual([
      [12, 30],
      [12, 30],
      [6, 30],
    ]);
    expect(pages.flatMap((page) => page.data)).toEqual((await get(`${path}&size=100`)).data);
    expect((await app.send("GET", `/api/photos?sort=name&after=${pages[0].next}`)).status).toBe(400);
  });

  it("lists albums by a computed field, and nests one album's photos", async () => {
    expect((await get("/api/albums?filter[photoCount][gt]=7")).data).toEqual([
      { id: 1, name: "Seaside", photoCount: 8 },
    ]);
    const { data } = await get("/api/albums/4");
    expect(data).toMatchObject({ id: 4, name: "Desert", photoCount: 6 });
    expect(namesOf(data.photos)).toEqual(["Dry river", "Dunes", "Mesa", "Mirage", "Oasis", "Salt flat"]);
  });

  it.each([
    ["/api/photos?filter[nmae]=x", 400, /Did you mean "name"/],
    ["/api/photos?filter[name][holds]=x", 400, /unknown operator/],
    ["/api/photos?filter[id]=one", 400, /one/],
    ["/api/photos?filter=x", 400, /object of fields/],
    ["/api/photos?filter[name=x", 400, /malformed/],
    ["/api/photos?filter[__proto__][eq]=1", 400, /__proto__/],
    ["/api/photos?filtre[id]=1", 400, /no parameter "filtre"/],
    ["/api/photos?sort=colour", 400, /colour/],
    ["/api/photos?size=101", 400, /from 1 to 100/],
    ["/api/photos?after=nonsense", 400, /cursor/],
    ["/api/photos/one", 400, /one/],
    ["/api/photos/%zz", 400, /not a valid url/],
    ["/api/photos/999", 404, /no such record/],
    ["/api/albums/999", 404, /no such record/],
    ["/api/nothing", 404, /no such route/],
  ])("answers %s with %i", async (path, status, message) => {
    const body = { status, detail: expect.stringMatching(message) };
    expect(await app.send("GET", path)).toMatchObject({ status, body });
  });

  it("explains on request, with each request's own statements", async () => {
    expect(await get("/api/albums/1")).not.toHaveProperty("explain");
    const ids = [1, 2, 3, 4];
    const answers = await Promise.all(ids.map((id) => get(`/api/albums/${id}?explain=true`)));
    for (const [i, { explain }] of answers.entries()) {
      expect(explain.classes[0]).toEqual({ name: "AlbumTO", source: expect.stringContaining("class AlbumTO") });
      expect(explain.statements).toHaveLength(2);
      expect(explain.statements[0]).toEqual({ sql: expect.stringMatching(/^SELECT/), parameters: [ids[i]] });
    }
  });
});

describe.each(availableKinds)("writing through the photo album's API [%s]", (kind) => {
  let app: RunningAlbum;
  beforeAll(async () => void (app = await startAlbum(kind)));
  afterAll(() => app.stop());
  const photo = async (id: number) => (await app.send("GET", `/api/photos/${id}`)).body.data;

  it("creates a photo, with a key and a version of the database's choosing", async () => {
    const created = await app.send("POST", "/api/photos", { id: 1, version: 7, name: "Pier 🌊", albumId: 1 });
    const data = { id: 31, name: "Pier 🌊", description: null, albumId: 1, albumName: "Seaside", version: 1 };
    expect(created).toMatchObject({ status: 201, body: { data } });
    expect((await app.send("GET", created.headers.get("location")!)).body).toEqual({ data });
  });

  it("patches only the given fields of the URL's photo, and refuses a stale version", async () => {
    const data = { ...(await photo(1)), albumId: 2, albumName: "Mountains", version: 2 };
    expect((await app.send("PATCH", "/api/photos/1", { id: 2, version: 1, albumId: 2 })).body).toEqual({ data });
    expect((await app.send("PATCH", "/api/photos/1", { version: 1, name: "Late" })).status).toBe(409);
    expect(await photo(1)).toEqual(data);
    expect((await photo(2)).version).toBe(1);
  });

  it("lets one of several simultaneous patches win", async () => {
    const patches = ["A", "B", "C"].map((name) => app.send("PATCH", "/api/photos/3", { version: 1, name }));
    expect((await Promise.all(patches)).map(({ status }) => status).sort()).toEqual([200, 409, 409]);
  });

  it("deletes at the current version only", async () => {
    const statuses = [];
    for (const query of ["", "?version=2", "?version=1", "?version=1"])
      statuses.push((await app.send("DELETE", `/api/photos/4${query}`)).status);
    expect(statuses).toEqual([422, 409, 204, 404]);
    expect((await app.send("PATCH", "/api/photos/4", { version: 1, name: "Gone" })).status).toBe(404);
  });

  it.each([
    ["POST", "no name", {}, ["name"]],
    ["POST", "two faults", { name: " ", albumId: "one" }, ["name", "albumId"]],
    ["POST", "long texts", { name: "x".repeat(101), description: "x".repeat(2001) }, ["name", "description"]],
    ["POST", "an unknown album", { name: "Lost", albumId: 999 }, ["albumId"]],
    ["POST", "an album id out of range", { name: "Lost", albumId: 1e12 }, ["albumId"]],
    ["POST", "an array", [], [""]],
    ["PATCH", "an unknown album", { version: 1, name: "Lost", albumId: 999 }, ["albumId"]],
    ["PATCH", "a null name", { version: 1, name: null }, ["name"]],
    ["PATCH", "no version", { name: "Lost" }, ["version"]],
  ])("answers a %s of %s with 422 and the fields", async (method, _, json, paths) => {
    const before = await app.send("GET", "/api/photos?size=100");
    const { status, body } = await app.send(method, method === "POST" ? "/api/photos" : "/api/photos/5", json);
    expect([status, body.issues.map((issue: { path: string }) => issue.path)]).toEqual([422, paths]);
    expect((await app.send("GET", "/api/photos?size=100")).body).toEqual(before.body);
  });

  it("answers malformed JSON with 400", async () => {
    const headers = { "content-type": "application/json" };
    expect((await fetch(`${app.url}/api/photos`, { method: "POST", headers, body: "{" })).status).toBe(400);
  });

  it("reports a database failure to the log, and tells the client nothing of it", async () => {
    await app.ds.query("alter table photo rename to mislaid");
    const { status, body } = await app.send("GET", "/api/photos?explain=true");
    await app.ds.query("alter table mislaid rename to photo");
    expect([status, body]).toEqual([500, SERVER_FAILED]);
    expect(app.reported).toEqual([expect.any(QueryFailedError)]);
  });
});

it.each([TODefinitionError, TONotUniqueError, TOError])("the photo album treats %o as its own fault", (Class) => {
  expect(failureOf(new Class("select p.secret from Photo p"))).toEqual(SERVER_FAILED);
});
