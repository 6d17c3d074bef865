import { Controller, Get, type INestApplication, Put } from "@nestjs/common";
import {
  ApiConflictResponse,
  ApiNotFoundResponse,
  ApiOkResponse,
  ApiQuery,
  DocumentBuilder,
  SwaggerModule,
} from "@nestjs/swagger";
import { Validator } from "@seriousme/openapi-schema-validator";
import Ajv from "ajv";
import addFormats from "ajv-formats";
import { Prop, Ref, TO } from "toman";
import { TOBody, TOList, type TOListRequest, TomanModule, TOResponse } from "toman/nestjs";
import { afterAll, beforeAll, expect, it } from "vitest";
import { describeEachDatabase, sampleModel } from "../support";
import { createApp, databaseModule, listen, send } from "./application";
import { PhotosController, TagsController, TagTO } from "./photos";

@TO({ id: "p.id = :id", read: "from Person p", write: "update Person p set p.firstName = :firstName" })
class PersonTO {
  @Prop() id!: number;
  @Prop() firstName!: string;
  @Prop() address!: object;
  @Ref(() => PersonTO, { path: "p.mentor" }) mentor!: PersonTO | null;
}

abstract class Listing {
  @Get()
  @ApiQuery({ name: "size", description: "Our own words" })
  @ApiOkResponse({ description: "The people." })
  list(@TOList(PersonTO) list: TOListRequest<PersonTO>) {
    return list.getPage();
  }
}

@Controller("people")
@ApiConflictResponse({ description: "Too late." })
class PeopleController extends Listing {
  @Put(":id")
  @ApiNotFoundResponse({ description: "Nobody." })
  @TOResponse(PersonTO, { status: 202 })
  update(@TOBody(PersonTO, "update", { fromPath: ["id"] }) person: PersonTO) {
    return person;
  }

  @Get("tag")
  @ApiOkResponse({ type: TagTO })
  tag() {}
}

const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
const json = (schema: object) => ({ content: { "application/json": { schema } } });

describeEachDatabase("the OpenAPI document", sampleModel, (db) => {
  let app: INestApplication;
  let document: any;

  beforeAll(async () => {
    const imports = [databaseModule(db.ds), TomanModule.forRoot()];
    app = await createApp({ imports, controllers: [PhotosController, TagsController, PeopleController] });
    // Before the application starts, as main.ts makes it.
    document = JSON.parse(JSON.stringify(SwaggerModule.createDocument(app, new DocumentBuilder().build())));
    await listen(app);
  });
  afterAll(() => app.close());

  const parametersOf = (path: string): Record<string, any> =>
    Object.fromEntries(document.paths[path].get.parameters.map((each: { name: string }) => [each.name, each]));

  it("is valid", async () => {
    expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
  });

  it("describes bodies and responses", () => {
    expect(document.paths["/photos"].post).toMatchObject({
      requestBody: { required: true, ...json(ref("PhotoTOInsert")) },
      responses: { 201: json(ref("PhotoTO")), 422: { content: { "application/problem+json": {} } } },
    });
    expect(document.paths["/tags"].post).toMatchObject({
      requestBody: json({ type: "array", items: ref("TagTOInsert") }),
      responses: { 201: { description: "The new tags.", ...json({ type: "array", items: ref("TagTO") }) } },
    });
    const { properties, ...insert } = document.components.schemas.PhotoTOInsert;
    expect(insert).toEqual({ type: "object", required: ["name"], additionalProperties: false });
    expect(Object.keys(properties)).toEqual(["name", "visibility", "albumId", "tagIds"]);
    expect(properties.visibility.enum).toEqual(["private", "friends", "public"]);
    expect(properties.albumId.example).toBe(1);
  });

  it("describes a field that comes from the path", () => {
    const { parameters, responses } = document.paths["/photos/{photoId}"].patch;
    expect(parameters).toMatchObject([{ name: "photoId", in: "path", required: true, schema: { type: "integer" } }]);
    expect(Object.keys(responses)).toEqual(["204", "404", "409", "422"]);
  });

  it("offers what a list's options allow", () => {
    const parameters = parametersOf("/photos/public");
    expect(Object.keys(parameters)).toEqual([
      ...["search", "sort", "size", "page", "after", "before", "fields"],
      ...["filter[views]", "filter[views][gte]", "filter[views][lte]"],
      ...["filter[tags][some][label]", "filter[tags][some][label][contains]"],
    ]);
    expect(parameters.sort).toMatchObject({ explode: false, schema: { items: { enum: ["name", "-name"] } } });
    expect(parameters.size.schema).toEqual({ type: "integer", minimum: 1, maximum: 5, default: 2 });
  });

  it.each(["/photos", "/people"])("offers only filters and sorts that %s takes, even all at once", async (path) => {
    const byFormat: Record<string, string> = { date: "2024-01-01", "date-time": "2024-01-01T00:00:00Z" };
    const { sort, ...parameters } = parametersOf(path);
    const filters = Object.values(parameters)
      .filter(({ name }) => name.startsWith("filter"))
      .map(({ name, schema: { enum: members, format, type } }) => {
        return `${name}=${members?.[0] ?? byFormat[format] ?? (type === "boolean" ? "true" : "1")}`;
      });
    expect(filters.length).toBeGreaterThan(9);
    for (const query of [filters.join("&"), ...sort.schema.items.enum.map((order: string) => `sort=${order}`)])
      expect(await send(app, `GET ${path}?${query}`), query).toMatchObject({ status: 200, body: {} });
  });

  it.each([
    ["/photos", "?page=1", 200],
    ["/people", "", 200],
    ["/photos", "?size=0", 400],
  ])("describes what %s%s answers", async (path, query, status) => {
    const { type, body } = await send(app, `GET ${path}${query}`);
    const { schema } = document.paths[path].get.responses[status].content[type!];
    const ajv = addFormats(new Ajv({ strict: false }));
    ajv.validate({ ...schema, components: document.components }, body);
    expect(ajv.errors).toBeNull();
  });

  it("keeps what the application's own decorators say", () => {
    expect(parametersOf("/people").size.description).toBe("Our own words");
    expect(document.paths["/people"].get.responses[200]).toEqual({
      description: "The people.",
      ...json(ref("PersonTO.Page")),
    });
    expect(document.paths["/people/{id}"].put.responses).toMatchObject({
      202: json(ref("PersonTO")),
      404: { description: "Nobody." },
      409: { description: "Too late." },
    });
  });

  it("describes a class that Swagger's own decorator names", () => {
    expect(document.paths["/people/tag"].get.responses[200]).toMatchObject(json(ref("TagTO")));
    expect(document.components.schemas.TagTO.required).toEqual(["id", "label"]);
  });
});
