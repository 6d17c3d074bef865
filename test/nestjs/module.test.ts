import {
  type ArgumentsHost,
  Body,
  Catch,
  Controller,
  type ExecutionContext,
  Get,
  HttpException,
  type INestApplication,
  Inject,
  type MiddlewareConsumer,
  type ModuleMetadata,
  Post,
  StandardSchemaValidationPipe,
  ValidationPipe,
} from "@nestjs/common";
import { APP_FILTER, APP_GUARD, NestFactory } from "@nestjs/core";
import { DocumentBuilder, SwaggerModule } from "@nestjs/swagger";
import { Prop, TO, TOManager, TONotFoundError } from "toman";
import { getTOManagerToken, InjectTOManager, TOBody, TOList, type TOListRequest, TomanModule } from "toman/nestjs";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { sampleModel, TestDatabase } from "../support";
import { createApp, databaseModule, listen, PLATFORMS, send } from "./application";
import { PhotosController, PhotoTO, TagTO } from "./photos";

// What the module does is the same on every database.
const db = new TestDatabase("sqlite", sampleModel);
const archive = new TestDatabase("sqlite", sampleModel);
beforeAll(() => Promise.all([db.open(), archive.open()]));
afterAll(() => Promise.all([db.close(), archive.close()]));

async function start(
  { imports = [TomanModule.forRoot()], controllers = [PhotosController], ...others }: ModuleMetadata,
  platform?: (typeof PLATFORMS)[number],
  setUp?: (app: INestApplication) => void,
) {
  const app = await createApp({ imports: [databaseModule(db.ds), ...imports], controllers, ...others }, platform);
  onTestFinished(() => app.close());
  setUp?.(app);
  await listen(app);
  return app;
}

/** A controller whose one route has a decorated parameter. */
function controllerWith(decorator: ParameterDecorator) {
  @Controller()
  class OneController {
    @Post(":id")
    route(@decorator given: unknown) {
      return given;
    }
  }
  return OneController;
}

@TO({ read: "from Photo p" })
class WrongTO {
  @Prop() misspelt!: string;
}

describe("the manager", () => {
  it("has the options that a factory gives", async () => {
    const settings = { module: class {}, providers: [{ provide: "owner", useValue: 2 }], exports: ["owner"] };
    const useFactory = async (userId: number) => ({
      scopes: ["from Photo p where p.album.owner.id = :userId"],
      scopeParams: () => ({ userId }),
    });
    const app = await start({
      imports: [TomanModule.forRootAsync({ imports: [settings], inject: ["owner"], useFactory })],
    });
    expect(await app.get(TOManager).createQuery(PhotoTO).getCount()).toBe(3);
  });

  it("is there in an application with no server", async () => {
    const imports = [databaseModule(db.ds), TomanModule.forRoot()];
    const context = await NestFactory.createApplicationContext({ module: class {}, imports }, { logger: false });
    onTestFinished(() => context.close());
    expect(await context.get(TOManager).findTO(TagTO, 1)).toEqual({ id: 1, label: "water" });
  });

  it("is one for each data source", async () => {
    @Controller("archive")
    class ArchiveController {
      constructor(@InjectTOManager("archive") readonly toMan: TOManager) {}

      @Get()
      list(@TOList(PhotoTO, { dataSource: "archive" }) list: TOListRequest<PhotoTO>) {
        return list.getPage();
      }
    }
    await archive.toMan.updateTO(archive.toMan.fromJSON(PhotoTO, { id: 1, name: "Old harbour", version: 1 }));
    const app = await start({
      imports: [
        databaseModule(archive.ds, "archiveDataSource"),
        TomanModule.forRoot(),
        TomanModule.forRoot({ dataSource: "archive" }),
      ],
      controllers: [PhotosController, ArchiveController],
    });
    expect((await send(app, "GET /archive?filter[id]=1")).body.items).toMatchObject([{ name: "Old harbour" }]);
    expect((await send(app, "GET /photos?filter[id]=1")).body.items).toMatchObject([{ name: "Harbour" }]);
    expect(app.get(ArchiveController).toMan).toBe(app.get(getTOManagerToken("archive")));
    const { components } = SwaggerModule.createDocument(app, new DocumentBuilder().build());
    expect(Object.keys(components!.schemas!)).toEqual(expect.arrayContaining(["PhotoTO", "archive.PhotoTO"]));
  });

  it.each(PLATFORMS)("takes a scope's value from each request, on %s", async (platform) => {
    interface SignedIn {
      headers: Record<string, string>;
      userId?: string | undefined;
    }
    const guard = {
      async canActivate(context: ExecutionContext) {
        const request = context.switchToHttp().getRequest<SignedIn>();
        await new Promise(setImmediate);
        request.userId = request.headers["x-user"];
        return true;
      },
    };
    const module = TomanModule.forRoot({
      scopes: ["from Album a where a.owner.id = :userId", "from Photo p where p.album.owner.id = :userId"],
      scopeFromRequest: ({ userId }: SignedIn) => ({ userId }),
    });
    const app = await start({ imports: [module], providers: [{ provide: APP_GUARD, useValue: guard }] }, platform);
    const as = (user: number, request: string, json?: unknown) => send(app, request, json, { "x-user": `${user}` });

    const users = [1, 2, 1, 2, 2, 1];
    const pages = await Promise.all(users.map((user) => as(user, "GET /photos?sort=id&fields=id")));
    expect(pages.map(({ body }) => body.items.map(({ id }: PhotoTO) => id))).toEqual(
      users.map((user) => (user === 1 ? [1, 2, 3] : [4, 5, 7])),
    );
    expect((await as(2, "PATCH /photos/1", { name: "Mine", version: 1 })).status).toBe(404);
    expect((await as(2, "POST /photos", { name: "Mine", albumId: 1 })).status).toBe(422);
    // With no value, no row is given.
    expect((await send(app, "GET /photos")).status).toBe(500);
    await expect(app.get(TOManager).findTO(PhotoTO, 1)).rejects.toThrow(/userId/);
  });

  it("passes batchFinds on", async () => {
    const toMan = (await start({ imports: [TomanModule.forRoot({ batchFinds: true })] })).get(TOManager);
    const statements = await db.statementsOf(() => Promise.all([1, 2].map((id) => toMan.findTOOrFail(TagTO, id))));
    expect(statements).toHaveLength(1);
  });
});

describe("the start stops for", () => {
  it.each<[string, () => ModuleMetadata, RegExp]>([
    ["a wrong class in a route", () => ({ controllers: [controllerWith(TOList(WrongTO))] }), /misspelt/],
    ["a wrong class in the options", () => ({ imports: [TomanModule.forRoot({ classes: [WrongTO] })] }), /misspelt/],
    ["a wrong scope", () => ({ imports: [TomanModule.forRoot({ scopes: ["from Foto p where p.id = 1"] })] }), /Foto/],
    ["an unknown option", () => ({ imports: [TomanModule.forRoot({ scope: [] } as object)] }), /not scope\./],
    ["scopeFromRequest alone", () => ({ imports: [TomanModule.forRoot({ scopeFromRequest: () => ({}) })] }), /scopes/],
    ["a second import", () => ({ imports: [TomanModule.forRoot(), TomanModule.forRoot()] }), /import it once/],
    // @ts-expect-error The compiler finds it too.
    ["a wrong allowlist", () => ({ controllers: [controllerWith(TOList(TagTO, { sort: ["lable"] }))] }), /"label"/],
    ["a wrong size", () => ({ controllers: [controllerWith(TOList(TagTO, { size: 9, maxSize: 5 }))] }), /size/],
    [
      "a field from the path that is not taken",
      () => ({ controllers: [controllerWith(TOBody(TagTO, "insert", { fromPath: ["id"] }))] }),
      /OneController.route: fromPath names "id"/,
    ],
    [
      "a data source that has no module",
      () => ({ controllers: [controllerWith(TOList(TagTO, { dataSource: "other" }))] }),
      /otherTOManager|dataSource: "other"/,
    ],
  ])("%s", async (_, metadata, message) => {
    await expect(start(metadata())).rejects.toThrow(message);
  });

  it("a decorator's wrong argument", () => {
    expect(() => TOBody(undefined as never, "insert")).toThrow(/cycle of imports/);
    expect(() => TOBody(TagTO, "read" as never)).toThrow(/"insert" or "update"/);
    expect(() => TOList([TagTO] as never)).toThrow(/takes a TO class/);
  });
});

describe("errors", () => {
  const filterOf = (...caught: (new (...args: never[]) => Error)[]) => {
    @Catch(...caught)
    class OwnFilter {
      catch(error: Error, host: ArgumentsHost) {
        const status = error instanceof HttpException ? error.getStatus() : 418;
        host.switchToHttp().getResponse().status(status).json({ own: error.message });
      }
    }
    return { provide: APP_FILTER, useClass: OwnFilter };
  };

  it("of the programmer's are a 500 that tells nothing", async () => {
    @Controller()
    class WrongController {
      constructor(@Inject(TOManager) private readonly toMan: TOManager) {}

      @Get()
      list() {
        return this.toMan.createQuery(WrongTO).getResults();
      }
    }
    const { body } = await send(await start({ controllers: [WrongController] }), "GET /");
    expect(body).toEqual({ statusCode: 500, message: "Internal server error" });
  });

  it("go first to the application's filter for their class", async () => {
    const app = await start({ providers: [filterOf(TONotFoundError)] });
    expect((await send(app, "GET /photos/99")).status).toBe(418);
    expect(await send(app, "GET /photos?size=0")).toMatchObject({ status: 400, type: "application/problem+json" });
  });

  it("reach a filter that catches everything as an HttpException", async () => {
    const app = await start({ providers: [filterOf()] });
    expect(await send(app, "GET /photos/99")).toMatchObject({ status: 404, body: { own: "There is no such record." } });
  });

  it.each(PLATFORMS)("of a guard or a middleware are problems too, on %s", async (platform) => {
    const fail = () => db.toMan.findTOOrFail(PhotoTO, 99);
    class Middleware {
      configure(consumer: MiddlewareConsumer) {
        consumer.apply(fail).forRoutes("photos/public");
      }
    }
    const app = await start(
      {
        imports: [TomanModule.forRoot(), { module: Middleware }],
        providers: [{ provide: APP_GUARD, useValue: { canActivate: fail } }],
      },
      platform,
    );
    for (const request of ["GET /photos/1", "GET /photos/public"])
      expect(await send(app, request)).toMatchObject({ status: 404, type: "application/problem+json" });
  });
});

it.each(PLATFORMS)("@Body takes schemaOf, and Swagger documents it, on %s", async (platform) => {
  @Controller()
  class SchemaController {
    @Post()
    add(@Body({ schema: db.toMan.schemaOf(TagTO, "insert") }) tag: Readonly<TagTO>) {
      return { isTO: tag instanceof TagTO, tag };
    }
  }
  const app = await start({ controllers: [SchemaController] }, platform, (app) =>
    app.useGlobalPipes(new ValidationPipe({ whitelist: true, transform: true }), new StandardSchemaValidationPipe()),
  );
  expect((await send(app, "POST /", { id: 9, label: "fog" })).body).toEqual({ isTO: true, tag: { label: "fog" } });
  expect(await send(app, "POST /", {})).toMatchObject({
    status: 400,
    body: { message: [expect.stringMatching(/^label: /)] },
  });
  expect(SwaggerModule.createDocument(app, new DocumentBuilder().build()).paths["/"]!.post!.requestBody).toMatchObject({
    content: { "application/json": { schema: { properties: { label: { maxLength: 30 } }, required: ["label"] } } },
  });
});
