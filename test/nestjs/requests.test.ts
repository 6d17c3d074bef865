import { type INestApplication, ValidationPipe } from "@nestjs/common";
import { TomanModule } from "toman/nestjs";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { describeEachDatabase, sampleModel } from "../support";
import { createApp, databaseModule, listen, PLATFORMS, send } from "./application";
import { PhotosController, TagsController } from "./photos";

const PROBLEM = "application/problem+json";

it("the controllers have the parameter types that a ValidationPipe goes by", () => {
  expect(Reflect.getMetadata("design:paramtypes", PhotosController.prototype, "find")).toEqual([String]);
});

describeEachDatabase("a NestJS application", sampleModel, (db) => {
  describe.each(PLATFORMS)("on %s, beside a ValidationPipe", (platform) => {
    let app: INestApplication;

    beforeAll(async () => {
      await db.reset();
      const imports = [databaseModule(db.ds), TomanModule.forRoot()];
      app = await createApp({ imports, controllers: [PhotosController, TagsController] }, platform);
      app.useGlobalPipes(new ValidationPipe({ whitelist: true, transform: true, validateCustomDecorators: true }));
      await listen(app);
    });
    afterAll(() => app.close());

    const idsOf = ({ items }: { items: { id: number }[] }) => items.map(({ id }) => id);
    async function issuesOf(request: string, json?: unknown) {
      const { body, ...answer } = await send(app, request, json);
      expect(answer).toEqual({ status: 422, type: PROBLEM });
      return body.issues.map(({ path }: { path: string }) => path).sort();
    }

    it("filters, searches, sorts and pages a query", async () => {
      const { body: first } = await send(app, "GET /photos/public?sort=-name");
      expect(idsOf(first)).toEqual([4, 2]);
      expect(idsOf((await send(app, `GET /photos/public?sort=-name&after=${first.next}`)).body)).toEqual([1]);
      const query = "filter[views][gte]=100&filter[tags][some][label]=dawn&search=HARB&page=1&fields=id";
      expect((await send(app, `GET /photos/public?${query}`)).body).toMatchObject({ items: [{ id: 1 }], total: 1 });
    });

    it.each(["sort=views", "filter[name]=Harbour", "filter[views]=many", "size=6", "after=x", "views=1"])(
      "answers 400 to ?%s",
      async (query) => {
        const answer = await send(app, `GET /photos/public?${query}`);
        expect(answer).toMatchObject({ status: 400, type: PROBLEM, body: { status: 400, title: "Bad Request" } });
        expect(answer.body.detail).not.toContain("from Photo");
      },
    );

    it("answers 404 to a row that is missing, and 400 to an id that is none", async () => {
      expect(await send(app, "GET /photos/99")).toMatchObject({ status: 404, type: PROBLEM });
      expect(await send(app, "GET /photos/x")).toMatchObject({ status: 400, type: PROBLEM });
    });

    it("inserts a checked body", async () => {
      expect(await send(app, "POST /photos", { name: "Pier", albumId: 1, tagIds: [2] })).toMatchObject({
        status: 201,
        body: { name: "Pier", visibility: "private", albumId: 1, tags: [{ label: "dawn" }] },
      });
    });

    it("lists each missing, wrong, read-only and misspelt field", async () => {
      const body = { visibility: "secret", views: 9, nmae: "Pier" };
      expect(await issuesOf("POST /photos", body)).toEqual(["name", "nmae", "views", "visibility"]);
      expect(await issuesOf("POST /photos")).toEqual([""]);
      expect(await issuesOf("POST /photos", [])).toEqual([""]);
    });

    it("takes a field from the path, and refuses a body that names another row", async () => {
      expect(await issuesOf("PATCH /photos/3", { id: 5, name: "Sand", version: 1 })).toEqual(["id"]);
      expect(await issuesOf("PATCH /photos/x", { name: "Sand", version: 1 })).toEqual(["id"]);
      expect((await send(app, "PATCH /photos/3", { name: "Sand", version: 1 })).status).toBe(204);
      expect((await send(app, "PATCH /photos/3", { id: 3, name: "Dust", version: 1 })).status).toBe(409);
      expect((await send(app, "GET /photos/3")).body).toMatchObject({ name: "Sand", version: 2 });
    });

    it("blames the request for an update that lacks its id or its version", async () => {
      for (const answer of [
        await send(app, "PATCH /tags", { label: "mist" }),
        await send(app, "PATCH /photos/5", { name: "Ice" }),
      ])
        expect(answer).toMatchObject({ status: expect.toBeOneOf([400, 422]), type: PROBLEM });
    });

    it("drops other keys where it is not strict", async () => {
      const { body } = await send(app, "PATCH /tags", { id: 4, label: "spare", isAdmin: true });
      expect(body).toEqual({ id: 4, label: "spare" });
    });

    it("checks each TO of an array, with a field's asynchronous rule", async () => {
      expect(await issuesOf("POST /tags", [{ label: "fog" }, {}, { label: "spam" }])).toEqual([
        "[1].label",
        "[2].label",
      ]);
      expect(await issuesOf("POST /tags", { label: "fog" })).toEqual([""]);
      expect(await issuesOf("POST /tags", Array(500).fill({}))).toHaveLength(100);
      expect((await send(app, "POST /tags", [{ label: "fog" }])).body).toEqual([{ id: 5, label: "fog" }]);
    });

    it("answers 409 to a duplicate, and names its field", async () => {
      expect(await send(app, "PATCH /tags", { id: 2, label: "water" })).toMatchObject({
        status: 409,
        type: PROBLEM,
        body: { issues: [{ path: "label" }] },
      });
    });
  });
});
