/** Bounds on input, far above real use. docs/querying.md, docs/bodies.md and docs/language.md list them. */
export const LIMITS = {
  fragmentLength: 100_000,
  nestingDepth: 100,
  /** MySQL joins at most 61 tables, SQLite 64. */
  tablesInQuery: 60,
  /** Some constructs repeat an operand, so nesting them multiplies the SQL. */
  expressionSize: 2_000_000,
  filterParts: 2_000,
  filterDepth: 20,
  /** Refs that a filter or a sort may go through, one behind another. */
  refDepth: 5,
  /** Each nested filter is a subquery. */
  filterRefs: 50,
  listLength: 1_000_000,
  searchTextLength: 2_000,
  sortFields: 32,
  selectedFields: 500,
  selectionDepth: 8,
  pageSize: 10_000,
  cursorLength: 1_000_000,
  bodyDepth: 100,
  bodyTOs: 100_000,
  bodyValues: 2_000_000,
  bodyIssues: 100,
  formKeyParts: 200_000,
} as const;
