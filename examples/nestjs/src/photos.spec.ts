import { afterEach, beforeEach, expect, it } from "@jest/globals";
import { Controller, Get, type INestApplication } from "@nestjs/common";
import { Test } from "@nestjs/testing";
import { Index, TO, TOManager } from "toman";
import { DataSource } from "typeorm";
import { AppModule } from "./app.module.js";
import { documentOf } from "./openapi.js";
import { Photo } from "./photo.entity.js";

@TO({ read: "select p.misspelt from Photo p" })
class WrongTO {
  @Index(0) name!: string;
}

@Controller("wrong")
class WrongController {
  constructor(private readonly toMan: TOManager) {}

  @Get()
  list() {
    return this.toMan.createQuery(WrongTO).getResults();
  }
}

let app: INestApplication;

beforeEach(async () => {
  const module = await Test.createTestingModule({ imports: [AppModule], controllers: [WrongController] }).compile();
  app = module.createNestApplication({ logger: false });
  await app.listen(0, "127.0.0.1");
  await app.get(DataSource).manager.insert(Photo, [{ name: "Harbour" }, { name: "Summit" }]);
});
afterEach(() => app.close());

async function send(method: string, path: string, json?: unknown) {
  const headers = { "content-type": "application/json" };
  const response = await fetch((await app.getUrl()) + path, { method, headers, body: JSON.stringify(json) });
  return { status: response.status, body: await response.json() };
}

async function storedNames() {
  const photos = await app.get(DataSource).manager.find(Photo, { order: { id: "ASC" } });
  return photos.map(({ name }) => name);
}

it("lists in the order that the request asks for", async () => {
  expect((await send("GET", "/photos?sort=-name")).body).toEqual({
    items: [
      { id: 2, name: "Summit", version: 1 },
      { id: 1, name: "Harbour", version: 1 },
    ],
    next: null,
    previous: null,
  });
});

it("adds a photo, and answers 422 to one with no name and 409 to a name that is taken", async () => {
  expect(await send("POST", "/photos", { name: "Pier" })).toEqual({
    status: 201,
    body: { id: 3, name: "Pier", version: 1 },
  });
  expect((await send("POST", "/photos", {})).status).toBe(422);
  expect((await send("POST", "/photos", { name: "Pier" })).status).toBe(409);
});

it("documents a photo from its entity", () => {
  expect(documentOf(app).components?.schemas?.PhotoTOInsert).toMatchObject({
    properties: { name: { type: "string", maxLength: 80, description: "What the photo shows" } },
    required: ["name"],
  });
});

it("updates a photo, and answers 409 to the same version again", async () => {
  const saved = await send("PATCH", "/photos/1", { name: "Pier", version: 1 });
  expect(saved).toEqual({ status: 200, body: { id: 1, name: "Pier", version: 2 } });
  expect((await send("PATCH", "/photos/1", { name: "Quay", version: 1 })).status).toBe(409);
  expect(await storedNames()).toEqual(["Pier", "Summit"]);
});

it("commits a transaction whole, or rolls it back whole", async () => {
  const rename = (secondVersion: number) =>
    send("PATCH", "/photos", [
      { id: 1, name: "Pier", version: 1 },
      { id: 2, name: "Peak", version: secondVersion },
    ]);
  expect((await rename(7)).status).toBe(409);
  expect(await storedNames()).toEqual(["Harbour", "Summit"]);
  expect((await rename(1)).status).toBe(200);
  expect(await storedNames()).toEqual(["Pier", "Peak"]);
});

it("answers 400 to an unknown sort, and 404 to an unknown photo", async () => {
  expect((await send("GET", "/photos?sort=size")).status).toBe(400);
  expect((await send("GET", "/photos/99")).status).toBe(404);
});

it("answers 422 with each value that does not fit", async () => {
  expect(await send("PATCH", "/photos/1", { name: null, version: 1 })).toMatchObject({
    status: 422,
    body: { issues: [{ path: "name" }] },
  });
});

it("answers 500 to a wrong class, and keeps its query from the client", async () => {
  expect(await send("GET", "/wrong")).toEqual({
    status: 500,
    body: { statusCode: 500, message: "Internal server error" },
  });
});
