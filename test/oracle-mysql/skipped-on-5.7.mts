// All that is not run on MySQL 5.7, and why. Every other test that opens a database is.

const BATCHES = "It counts statements, and with no JSON_TABLE a batch is written row by row";
const PADDED = "Each collation of 5.7 ignores trailing spaces, and a whole list is sorted by 256 characters of a text";
const REF_LIMIT = "The page has a @Ref with a limit";

/** A test that fails with one of these refusals, and with nothing else, counts as skipped. */
export const skippedRefusals = [
  /On MySQL 5\.7\.\d+, toman cannot write a @Ref with a limit/,
  /On MySQL 5\.7\.\d+, toman cannot write refs and findTOs by a key that is not one integer/,
];

/** By a part of the test's full name, which is `file > suite > test`. */
export const skippedTests: Record<string, string> = {
  "more than a packet holds, as a list": "Such a list travels through JSON_TABLE",
  "follows changeUser": "It logs in with no password",
  "year > is written back unchanged": "5.7.20 refuses the year 2155 as a double, which is how mysql2 binds numbers",
  "> is compared as text": PADDED,
  "> is sorted and paged by code point": PADDED,
  "> is grouped by its text": PADDED,
  "of more values than a statement can bind [mysql] > takes few statements": BATCHES,
  "keeps NULL behind a default, a key to a soft-deleted row, and microseconds": BATCHES,
  "as many statements for many rows as for few": BATCHES,
  "go in few statements past a driver's limit on values": BATCHES,
  "'docs/cheat-sheet.md' runs": REF_LIMIT,
  "'docs/declaring.md' runs": REF_LIMIT,
};
