/**
 * The base of every error that toman throws. Database failures stay TypeORM's `QueryFailedError`.
 *
 * ```ts
 * if (error instanceof TOError) log(error.message); // for a client, use problemOf(error)
 * ```
 */
export class TOError extends Error {
  override name = "TOError";
}

/**
 * A TO class is wrong: a programmer has to change it.
 *
 * ```ts
 * toMan.validate(PhotoTO); // throws one if a fragment names p.nmae
 * ```
 */
export class TODefinitionError extends TOError {
  override name = "TODefinitionError";
}

/**
 * A `where`, parameter, filter, sort, cursor or limit is wrong.
 *
 * ```ts
 * await query.sort(request.query.sort).getResults(); // throws one for ?sort=nmae
 * ```
 */
export class TOQueryError extends TOError {
  override name = "TOQueryError";
}

/** One value that does not fit. `path` is written as in JavaScript: `photos[2].name`. */
export interface TOIssue {
  readonly path: string;
  readonly message: string;
}

const ISSUES_IN_MESSAGE = 20;

/**
 * Values do not fit their fields. `issues` lists each one.
 *
 * ```ts
 * toMan.fromJSON(PhotoTO, { id: "one" }); // throws one whose issues are [{ path: "id", message }]
 * ```
 */
export class TOValueError extends TOError {
  override name = "TOValueError";
  readonly issues: readonly TOIssue[];

  constructor(summary: string, issues: readonly TOIssue[]) {
    const lines = issues
      .slice(0, ISSUES_IN_MESSAGE)
      .map(({ path, message }) => (path ? `${path}: ${message}` : message));
    if (issues.length > lines.length) lines.push(`and ${issues.length - lines.length} more`);
    super([summary, ...lines].join("\n  "));
    this.issues = issues;
  }
}

/**
 * No row matches the TO's key.
 *
 * ```ts
 * await toMan.findTOOrFail(PhotoTO, 99); // throws one, as does a write of a row that has gone
 * ```
 */
export class TONotFoundError extends TOError {
  override name = "TONotFoundError";
}

/**
 * Several rows match where at most one may.
 *
 * ```ts
 * await toMan.createQuery(PhotoTO).getSingleResult(); // throws one if there are two photos
 * ```
 */
export class TONotUniqueError extends TOError {
  override name = "TONotUniqueError";
}

/**
 * The row has changed since the TO read its version.
 *
 * ```ts
 * await toMan.updateTO(stalePhoto); // throws one: read the TO again, and repeat the change
 * ```
 */
export class TOConflictError extends TOError {
  override name = "TOConflictError";
}
