/** A database server on which the tests may create and drop databases. */
export interface Server {
  url: string;
  /** Where it came from, for the line printed before the run. */
  origin: string;
  stop?(): Promise<unknown>;
}
