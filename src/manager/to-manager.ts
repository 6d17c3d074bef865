import type { DataSource, EntityManager } from "typeorm";
import type { TOSchema } from "../declaration/standard-schema";
import type { TOClass } from "../declaration/types";
import { describeValue } from "../errors/describe";
import { TOError, TOQueryError } from "../errors/errors";
import { applyToEntity } from "../memory/apply";
import { fromEntity } from "../memory/from-entity";
import { CursorSeal } from "../plan/read/cursor-seal";
import { Scopes } from "../resolve/classes/scopes";
import { findFaults } from "../resolve/classes/validate";
import { Caller, type ScopeList } from "../runtime/connection/caller";
import { availableLevel, transact } from "../runtime/connection/transaction";
import { dataSourceOf } from "../runtime/connection/typeorm-internals";
import { find, findMany } from "../runtime/read/find";
import { QueryState } from "../runtime/read/query-state";
import { changeMany, changeOne, insertMany, insertOne, listOfTOs, prepareEach } from "../runtime/write/calls";
import { changeLinks } from "../runtime/write/link";
import { prepareSave, saveAll } from "../runtime/write/save";
import { plansOfInstance, writeCall, type WriteCall } from "../runtime/write/write";
import { settled, type MaybeAsync } from "../support/maybe-async";
import type { BodyPurpose } from "../web/body-rules";
import { fromJSON } from "../web/from-json";
import { schemaOf } from "../web/schema";
import { checkedParams, checkOptions, copyOfParams, withParams } from "./calls";
import { scopeValues, scopingOf } from "./scoping";
import { Query, type TOQuery } from "./to-query";

/** As in `new TOManager(dataSource, { batchFinds: true })`. */
export interface TOManagerOptions {
  /** False keeps no prepared statement on the server, as a pooler in transaction mode needs. Default: true. */
  preparedStatements?: boolean | undefined;
  /**
   * Asked on each call for the manager of the current transaction, which the call then joins. Undefined means none.
   *
   * ```ts
   * new TOManager(dataSource, { entityManager: () => txHost.tx });
   * ```
   */
  entityManager?: (() => EntityManager | null | undefined) | undefined;
  /**
   * Which rows exist for a caller. A row out of scope cannot be read, written or pointed at.
   *
   * ```ts
   * new TOManager(dataSource, { scopes: ["from Invoice i where i.tenantId = :tenantId"] }).scoped({ tenantId: 7 });
   * ```
   */
  scopes?: readonly string[] | undefined;
  /** Asked on each call for the scopes' values, unless `scoped` has given them: `() => ({ tenantId: currentTenant() })`. */
  scopeParams?: (() => object | null | undefined) | undefined;
  /** Seals the cursors of pages, so that they reveal nothing and cannot be forged. At least 32 random characters. */
  cursorSecret?: string | undefined;
  /**
   * Has the `findTO` calls of one tick share a statement, where they are outside a transaction and agree in class,
   * `params` and scope. Each caller still gets its own instance, or its own error.
   *
   * ```ts
   * await Promise.all(ids.map((id) => toMan.findTO(PhotoTO, id))); // ... WHERE p.id = ANY($1)
   * ```
   */
  batchFinds?: boolean | undefined;
}

const OPTIONS = ["preparedStatements", "entityManager", "scopes", "scopeParams", "cursorSecret", "batchFinds"];

/** As in `toMan.fromJSON(PhotoTO, body, { for: "update", strict: true })`. */
export interface TOBodyOptions {
  /** `insert` requires what an insert needs. Both keep only what is written, and `update` the id and the version too. */
  for?: "insert" | "update" | undefined;
  /** Makes an issue of every key that is not kept. */
  strict?: boolean | undefined;
}

/** As in `tx.findTO(PhotoTO, 1, {}, { lock: "pessimistic_write" })`. */
export interface TOFindOptions {
  /** Locks the row until the transaction ends. SQLite has no row locks, and needs none: its transactions queue. */
  lock?: "pessimistic_read" | "pessimistic_write" | undefined;
}

/** As in `toMan.transaction(work, { isolation: "SERIALIZABLE" })`. */
export interface TOTransactionOptions {
  /** For an outermost transaction. Default: the DataSource's, or else the database's. */
  isolation?: "READ UNCOMMITTED" | "READ COMMITTED" | "REPEATABLE READ" | "SERIALIZABLE" | undefined;
}

/**
 * Finds, lists and writes TOs of any class. It is cheap to make: plans are cached for each DataSource. Throughout,
 * `params` supplies the parameters of a class's own fragments, such as `:viewerId`.
 *
 * ```ts
 * const toMan = new TOManager(dataSource);
 * const photo = await toMan.findTOOrFail(PhotoTO, 1, { viewerId: 7 });
 * ```
 */
export class TOManager {
  private caller: Caller;
  /** They outlast `unscoped`, so that `scoped` never gives a manager that sees everything. */
  private scopes: ScopeList | undefined;
  private source: DataSource | EntityManager;

  /**
   * Made from a transactional EntityManager, or a query runner's, it runs on that connection.
   *
   * ```ts
   * const toMan = new TOManager(dataSource);
   * await dataSource.transaction((entityManager) => new TOManager(entityManager).updateTO(photo));
   * ```
   */
  constructor(source: DataSource | EntityManager, options?: TOManagerOptions) {
    if (typeof (source as Partial<DataSource> | undefined)?.createQueryBuilder !== "function" || "metadata" in source) {
      throw new TOError(`TOManager takes a DataSource or an EntityManager, not ${describeValue(source)}.`);
    }
    checkOptions("TOManager", options, ...OPTIONS);
    const { entityManager, preparedStatements } = options ?? {};
    if (entityManager !== undefined && typeof entityManager !== "function") {
      throw new TOQueryError(
        `The entityManager option is a function, such as () => txHost.tx, not ${describeValue(entityManager)}.`,
      );
    }
    const manager = "entityMetadatas" in source ? undefined : source;
    const binding = {
      runner: manager?.queryRunner,
      lane: undefined,
      entityManager,
      prepared: preparedStatements ?? true,
      batchFinds: options?.batchFinds,
      cursorSeal: options?.cursorSecret === undefined ? undefined : new CursorSeal(options.cursorSecret),
    };
    this.source = source;
    this.caller = new Caller(
      manager ? dataSourceOf(manager) : (source as DataSource),
      binding,
      options && scopingOf(options),
    );
    this.scopes = this.caller.scoping?.list;
  }

  /**
   * TypeORM's manager for the connection that a call made now would use: inside a transaction, the transaction's.
   *
   * ```ts
   * await toMan.transaction(() => toMan.entityManager.increment(Photo, { id: 1 }, "views", 1));
   * ```
   */
  get entityManager(): EntityManager {
    const { caller, source } = this;
    const runner = caller.binding.lane?.runner ?? caller.runner;
    // Code that takes the driver's connection from the runner must find the transaction begun.
    if (runner?.isTransactionActive && !runner.isReleased) runner.connect().catch(() => undefined);
    if (runner && "queryRunner" in source && source.queryRunner === runner) return source;
    return runner?.manager ?? ("entityMetadatas" in source ? source.manager : source);
  }

  /**
   * A manager whose scopes have these values, in place of `scopeParams`. It is cheap: make one for each request.
   *
   * ```ts
   * await toMan.scoped({ tenantId: 7 }).findTO(InvoiceTO, 1); // ... WHERE i.tenantId = $1 AND i.id = $2
   * ```
   */
  scoped(values: object): TOManager {
    const list = this.scopes;
    if (!list)
      throw new TOError("This manager has no scopes for these values. Pass { scopes: [...] } to new TOManager.");
    return this.with(this.caller.under({ list, values: scopeValues(list, values, "scoped takes") }));
  }

  /**
   * A manager that sees every row, for work such as a login or a nightly job.
   *
   * ```ts
   * await toMan.unscoped().createQuery(InvoiceTO).getCount(); // the invoices of all tenants
   * ```
   */
  unscoped(): TOManager {
    return this.with(this.caller.under(undefined));
  }

  /**
   * Throws one `TODefinitionError` that lists every fault of the scopes, the classes, and those that their refs reach.
   *
   * ```ts
   * toMan.validate(PhotoTO, AlbumTO); // at start-up, once the DataSource is initialized
   * ```
   */
  validate(...classes: TOClass[]): void {
    const { entities, planning } = this.caller.engine;
    const faults = findFaults(planning.catalog, classes, "all");
    for (const fault of new Scopes(entities, this.scopes?.texts ?? []).faults.list) faults.add(fault);
    faults.throwIfAny();
  }

  /**
   * The TO that the class's `id` fragment picks, or null. `id` is a value, or `{ name: value }` for several.
   *
   * ```ts
   * await toMan.findTO(PhotoTO, 351); // SELECT p.id, p.name FROM photo p WHERE p.id = $1
   * ```
   */
  findTO<T extends object>(cls: TOClass<T>, id: unknown, params?: object, options?: TOFindOptions): Promise<T | null> {
    return settled(() =>
      find(this.caller.forCall(), cls, id, checkedParams(params), lockOf(options), false),
    ) as Promise<T | null>;
  }

  /**
   * As `findTO`, with a `TONotFoundError` in place of null.
   *
   * ```ts
   * const photo = await toMan.findTOOrFail(PhotoTO, request.params.id);
   * ```
   */
  findTOOrFail<T extends object>(cls: TOClass<T>, id: unknown, params?: object, options?: TOFindOptions): Promise<T> {
    return settled(() =>
      find(this.caller.forCall(), cls, id, checkedParams(params), lockOf(options), true),
    ) as Promise<T>;
  }

  /**
   * The TO or null for each id, in the order of the ids, from one statement where they fit.
   *
   * ```ts
   * await toMan.findTOs(PhotoTO, [4, 99, 1]); // [photo 4, null, photo 1]
   * ```
   */
  findTOs<T extends object>(cls: TOClass<T>, ids: Iterable<unknown>, params?: object): Promise<(T | null)[]> {
    return settled(() => findMany(this.caller.forCall(), cls, ids, checkedParams(params))) as Promise<(T | null)[]>;
  }

  /**
   * Starts a query. `where` may start with "where" and end with "order by ...".
   *
   * ```ts
   * await toMan.createQuery(PhotoTO, "p.album.name = :name order by p.id", { name: "Sea" }).getResults();
   * ```
   */
  createQuery<T extends object>(cls: TOClass<T>, where?: string | null, params?: object): TOQuery<T> {
    const values = copyOfParams(params, where, cls);
    const query = new Query<T>(QueryState.of(this.caller, cls, values));
    return where === undefined || where === null ? query : query.where(where, values);
  }

  /**
   * Commits if `work` succeeds, and rolls back if it throws. Calls that `work` makes through this manager join the
   * transaction too. Inside another transaction it is a savepoint.
   *
   * ```ts
   * await toMan.transaction(async (tx) => {
   *   await tx.insertTO(photo);
   *   await tx.updateTO(album);
   * });
   * ```
   */
  async transaction<R>(work: (tx: TOManager) => R | Promise<R>, options?: TOTransactionOptions): Promise<R> {
    if (typeof work !== "function")
      throw new TOQueryError(`transaction takes a function first, not ${describeValue(work)}.`);
    checkOptions("transaction", options, "isolation");
    const { caller } = this;
    const isolation = options?.isolation && availableLevel(caller.dataSource, options.isolation);
    return caller.run("begin", (session) =>
      transact(session, { isolation, joinable: true, mayOnlyRead: true }, (lane) =>
        work(this.with(caller.within(lane))),
      ),
    );
  }

  /**
   * Runs the class's `write` fragment on exactly one row. An undefined field leaves its column alone.
   *
   * ```ts
   * photo.name = "Pier";
   * await toMan.updateTO(photo); // UPDATE photo p SET name = $1 WHERE p.id = $2
   * ```
   */
  updateTO(to: object, params?: object): Promise<void> {
    return this.write(params, (call) => changeOne(call, "update", to));
  }

  /**
   * Updates all of the TOs or none, in few statements. They may be of several classes.
   *
   * ```ts
   * await toMan.updateTOs([album, ...photos]);
   * ```
   */
  updateTOs(tos: Iterable<object>, params?: object): Promise<void> {
    return this.write(params, (call) => changeMany(call, "update", tos));
  }

  /**
   * Inserts a row with the `write` fragment's assignments, and sets the generated key on the TO.
   *
   * ```ts
   * const photo = toMan.fromJSON(PhotoTO, { name: "Pier" });
   * await toMan.insertTO(photo); // INSERT INTO photo (name) VALUES ($1), and photo.id is set
   * ```
   */
  insertTO(to: object, params?: object): Promise<void> {
    return this.write(params, (call) => insertOne(call, to));
  }

  /**
   * Deletes the TO's row: softly, where the entity has a delete date. The class needs a `write` fragment.
   *
   * ```ts
   * await toMan.deleteTO(photo); // a TONotFoundError if the row has gone
   * ```
   */
  deleteTO(to: object, params?: object): Promise<void> {
    return this.write(params, (call) => changeOne(call, "delete", to));
  }

  /**
   * Inserts all of the TOs or none, in few statements, and sets their generated keys.
   *
   * ```ts
   * await toMan.insertTOs(names.map((name) => toMan.fromJSON(PhotoTO, { name })));
   * ```
   */
  insertTOs(tos: Iterable<object>, params?: object): Promise<void> {
    return this.write(params, (call) => insertMany(call, tos));
  }

  /**
   * Deletes all of the TOs' rows or none, in few statements.
   *
   * ```ts
   * await toMan.deleteTOs(photos);
   * ```
   */
  deleteTOs(tos: Iterable<object>, params?: object): Promise<void> {
    return this.write(params, (call) => changeMany(call, "delete", tos));
  }

  /**
   * Updates the row that `id` picks, or inserts one where there is none. Racing saves of a new natural key make one row.
   *
   * ```ts
   * await toMan.saveTO(tag); // "inserted", and the next time "updated"
   * ```
   */
  saveTO(to: object, params?: object): Promise<"inserted" | "updated"> {
    return this.write(params, async (call) => (await saveAll(call, [prepareSave(call, to, "")])).get(to)!);
  }

  /**
   * Saves all of the TOs or none, and says for each what was done.
   *
   * ```ts
   * await toMan.saveTOs([newTag, knownTag]); // ["inserted", "updated"]
   * ```
   */
  saveTOs(tos: Iterable<object>, params?: object): Promise<("inserted" | "updated")[]> {
    return this.write(params, async (call) => {
      const given = listOfTOs("saveTOs", tos);
      const outcomes = await saveAll(
        call,
        prepareEach("saveTOs", given, (to, path) => prepareSave(call, to, path)),
      );
      return given.map((to) => outcomes.get(to)!);
    });
  }

  /**
   * Adds rows to a collection that `write` assigns, and leaves its others alone. The TO needs only its id.
   *
   * ```ts
   * await toMan.link(photo, "tagIds", [3]);
   * ```
   */
  link<T extends object>(to: T, field: keyof T & string, keys: Iterable<unknown>, params?: object): Promise<void> {
    return this.write(params, (call) => changeLinks(call, "link", to, field, keys));
  }

  /**
   * Takes rows from a collection that `write` assigns. One that is not linked is passed over.
   *
   * ```ts
   * await toMan.unlink(photo, "tagIds", [3]);
   * ```
   */
  unlink<T extends object>(to: T, field: keyof T & string, keys: Iterable<unknown>, params?: object): Promise<void> {
    return this.write(params, (call) => changeLinks(call, "unlink", to, field, keys));
  }

  /**
   * A TO from a request body: declared fields only, converted and checked. A field that the body lacks is undefined.
   *
   * ```ts
   * toMan.fromJSON(PhotoTO, request.body, { for: "insert" }); // a TOValueError lists each fault, by its path
   * ```
   */
  fromJSON<T extends object>(cls: TOClass<T>, body: unknown, options?: TOBodyOptions): T {
    checkOptions("fromJSON", options, "for", "strict");
    const purpose =
      options?.for === undefined ? "any" : checkedPurpose("fromJSON's for", options.for, ["insert", "update"]);
    return fromJSON(this.caller.plans, { cls, purpose }, body, isStrict(options)) as T;
  }

  /**
   * A Standard Schema that gives the TO, and a Standard JSON Schema. It may be made before the DataSource is initialized.
   *
   * ```ts
   * publicProcedure.input(toMan.schemaOf(PhotoTO, "insert")).mutation(({ input }) => toMan.insertTO(input));
   * ```
   */
  schemaOf<T extends object>(
    cls: TOClass<T>,
    purpose: "read" | "insert" | "update",
    options?: Pick<TOBodyOptions, "strict">,
  ): TOSchema<T> {
    checkOptions("schemaOf", options, "strict");
    const slot = { cls, purpose: checkedPurpose("schemaOf's purpose", purpose, ["read", "insert", "update"]) };
    return schemaOf(() => this.caller.plans, slot, isStrict(options));
  }

  /**
   * A TO from an entity that is in memory, with no query. The relations that the class reads must be loaded.
   *
   * ```ts
   * const photo = toMan.fromEntity(PhotoTO, await photos.findOneByOrFail({ id: 1 }));
   * ```
   */
  fromEntity<T extends object>(cls: TOClass<T>, entity: object): T {
    return fromEntity(this.caller.engine.plans, cls, entity) as T;
  }

  /**
   * Makes the `write` fragment's assignments on an entity in memory, and returns that entity.
   *
   * ```ts
   * await photos.save(toMan.applyTO(photo, entity));
   * ```
   */
  applyTO<E extends object>(to: object, entity: E, params?: object): E {
    withParams(params, (values) =>
      applyToEntity(plansOfInstance(this.caller.engine.plans, to).writes, to, entity, values),
    );
    return entity;
  }

  private write<T>(params: unknown, work: (call: WriteCall) => MaybeAsync<T>): Promise<T> {
    return settled(() => withParams(params, (values) => work(writeCall(this.caller, values))));
  }

  private with(caller: Caller): TOManager {
    const manager = Object.create(TOManager.prototype) as TOManager;
    manager.caller = caller;
    manager.scopes = this.scopes;
    manager.source = this.source;
    return manager;
  }
}

function lockOf(options: TOFindOptions | undefined): TOFindOptions["lock"] {
  checkOptions("findTO", options, "lock");
  return options?.lock;
}

function isStrict({ strict = false }: Pick<TOBodyOptions, "strict"> = {}): boolean {
  if (typeof strict === "boolean") return strict;
  throw new TOQueryError(`strict is true or false, not ${describeValue(strict)}.`);
}

function checkedPurpose(what: string, purpose: BodyPurpose, known: readonly BodyPurpose[]): BodyPurpose {
  if (known.includes(purpose)) return purpose;
  throw new TOQueryError(`${what} is one of ${known.join(", ")}, not ${describeValue(purpose)}.`);
}
