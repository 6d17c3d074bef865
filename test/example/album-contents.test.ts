import Ajv from "ajv/dist/2020";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { availableKinds } from "../support";
import { type RunningAlbum, startAlbum } from "./running-album";

interface Photo {
  id: number;
  name: string;
  tags: string[];
  version: number;
}

const keysOf = (photos: Photo[]) => photos.map(({ id, version }) => ({ id, version }));
const FRAGMENT = /\b[apt]\.\w|from (Photo|Album|Tag)|:(id|name|tag)|photo_|select /i;

describe.each(availableKinds)("an album with its photos and tags [%s]", (kind) => {
  let app: RunningAlbum;
  beforeAll(async () => void (app = await startAlbum(kind)));
  afterAll(() => app.stop());
  const get = async (path: string) => (await app.send("GET", path)).body.data;
  const contents = (id: number): Promise<{ version: number; photos: Photo[] }> => get(`/api/albums/${id}/contents`);
  const save = (id: number, body: unknown) => app.send("PATCH", `/api/albums/${id}/contents`, body);
  const names = async (query: string) => (await get(`/api/photos?${query}`)).map((photo: Photo) => photo.name);

  it("lists tags, and photos by tag and by text", async () => {
    expect(await get("/api/tags?sort=-label&size=1")).toEqual([{ id: 5, label: "water" }]);
    expect(await names("tag=print")).toEqual(["Lighthouse", "Birches", "Mesa"]);
    expect(await names("tag=water&search=dawn")).toEqual(["Harbour"]);
    expect(await get("/api/photos?fields=name&size=1&page=3")).toEqual([{ name: "Summit" }]);
  });

  it("adds, renames, tags and deletes in one save", async () => {
    const { version, photos } = await contents(4);
    const [dryRiver, dunes, mesa] = keysOf(photos);
    const changed = [
      { name: "Cactus", tags: ["sky"] },
      dryRiver,
      { ...dunes, name: "Erg", description: "Not written" },
      { ...mesa, tags: ["trees"] },
    ];
    const { body } = await save(4, { id: 1, version, name: "Sands", photos: changed });
    expect(body.data).toMatchObject({
      id: 4,
      name: "Sands",
      version: version + 1,
      photos: [
        { id: 31, name: "Cactus", tags: ["sky"], version: 1 },
        { id: 23, name: "Dry river", tags: [], version: 2 },
        { id: 6, name: "Erg", tags: ["favourite"], version: 2 },
        { id: 18, name: "Mesa", tags: ["trees"], version: 2 },
      ],
    });
    expect(await contents(4)).toEqual(body.data);
    expect(await names("search=Oasis")).toEqual([]);
    expect((await get("/api/photos/6")).description).toBe("Ripples before the wind");
    expect((await save(4, { version, photos: [] })).status).toBe(409);
  });

  it.each<[string, (kept: object) => object, string[]]>([
    ["blank names", (kept) => ({ name: " ", photos: [kept, { name: "" }] }), ["name", "photos[1].name"]],
    ["a new photo with no name", (kept) => ({ photos: [kept, {}] }), ["photos[1].name"]],
    ["an unknown tag", (kept) => ({ photos: [kept, { name: "A", tags: ["sky", "no"] }] }), ["photos[1].tags[1]"]],
    ["another album's photo", (kept) => ({ photos: [kept, { id: 3, version: 1 }] }), ["photos[1].id"]],
    [
      "a photo with no version",
      (kept) => ({ photos: [{ ...kept, version: undefined, name: "A" }] }),
      ["photos[0].version"],
    ],
    ["no version", () => ({ version: undefined, photos: [] }), ["version"]],
  ])("refuses %s by path, and changes nothing", async (_, changes, paths) => {
    const before = await contents(1);
    const { status, body } = await save(1, { version: before.version, ...changes(keysOf(before.photos)[0]!) });
    expect([status, body.issues?.map((issue: { path: string }) => issue.path)]).toEqual([422, paths]);
    expect(JSON.stringify(body)).not.toMatch(FRAGMENT);
    expect(await contents(1)).toEqual(before);
  });

  it.each([
    ["added", "POST", "/api/photos", { name: "Newcomer", albumId: 3 }],
    ["moved in", "PATCH", "/api/photos/4", { version: 1, albumId: 3 }],
    ["moved out", "PATCH", "/api/photos/5", { version: 1, albumId: null }],
    ["edited", "PATCH", "/api/photos/10", { version: 1, description: "Worth keeping" }],
    ["deleted", "DELETE", "/api/photos/13?version=1", undefined],
  ])("is a conflict once a photo has been %s", async (_, method, path, json) => {
    const { version } = await contents(3);
    expect((await app.send(method, path, json)).status).toBeLessThan(300);
    const after = await contents(3);
    expect((await save(3, { version, photos: [] })).status).toBe(409);
    expect(await contents(3)).toEqual(after);
  });

  it("lets one of several simultaneous saves win", async () => {
    const { version, photos } = await contents(2);
    const saves = ["A", "B", "C"].map((name) => save(2, { version, photos: [...keysOf(photos), { name }] }));
    expect((await Promise.all(saves)).map(({ status }) => status).sort()).toEqual([200, 409, 409]);
    expect((await contents(2)).photos).toHaveLength(photos.length + 1);
  });

  it.each([
    ["GET", "/api/photos/one?explain=true", undefined, 400],
    ["GET", "/api/photos?tag=a&tag=b", undefined, 400],
    ["GET", "/api/photos?tag=a&filter[albumName][gt][x]=1", undefined, 400],
    ["GET", "/api/albums/999/contents", undefined, 404],
    ["PATCH", "/api/albums/999/contents?explain=true", { version: 1, name: "A" }, 404],
    ["PATCH", "/api/albums/1/contents", { version: 99, name: "A" }, 409],
    ["PATCH", "/api/albums/1/contents", [], 422],
    ["POST", "/api/photos", { name: "A", albumId: 999 }, 422],
    ["DELETE", "/api/photos/1", undefined, 422],
  ])("shows no fragment when %s %s fails", async (method, path, json, status) => {
    const answer = await app.send(method, path, json);
    expect(answer).toMatchObject({ status, body: { status } });
    expect(answer.headers.get("content-type")).toMatch(/^application\/problem\+json/);
    expect(JSON.stringify(answer.body)).not.toMatch(FRAGMENT);
  });

  it("serves schemas that its answers and bodies fit", async () => {
    const schemas = await get("/api/schemas");
    const fits = (name: string, value: unknown) => new Ajv({ strict: false }).validate(schemas[name], value);
    expect(fits("albumContents", await contents(1))).toBe(true);
    expect(fits("album", await get("/api/albums/1"))).toBe(true);
    expect([{ name: "A" }, { name: " " }, {}].map((body) => fits("newPhoto", body))).toEqual([true, false, false]);
    expect(JSON.stringify(schemas)).not.toMatch(FRAGMENT);
  });
});
