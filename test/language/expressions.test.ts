import { describe } from "vitest";
import { describeEachDatabase, sampleModel } from "../support";
import { type Case, photosWhere, testRows } from "./rows";

/** Each is read from photo 1: "Harbour", 120 views, rated 4.5, priced 12.5, taken on 2023-07-01. */
const values: Case[] = [
  ["1 + 2 * 3, (1 + 2) * 3, 7 - 2 - 1, - p.views, - (-2)", [7, 9, 4, -120, 2]],
  ["7 / 2, -7 / 2, 7 / 2.0, p.rating / 2, 1 / 0, p.rating / 0", [3, -3, 3.5, 2.25, null, null]],
  ["mod(7, 3), -7 % 3, mod(p.rating, 2), mod(1, 0)", [1, -1, 0.5, null]],
  ["p.views / :n", 60, { n: 2 }],
  ["p.views / :n", 48, { n: 2.5 }],
  ["p.id / :n, :n + :n, :s, :yes", [0, 4, "a", true], { n: 2, s: "a", yes: true }],
  ["p.views * 2000000000, 9007199254740992 + p.id", [240000000000, "9007199254740993"]],
  ["abs(-3), abs(-1.5), sqrt(16), sqrt(-1), floor(-1.5), ceiling(p.rating)", [3, 1.5, 4, null, -2, 5]],
  ["round(p.rating), round(-2.5), round(1.256, 2), round(p.views, 1)", [5, -3, 1.26, 120]],
  ["concat(p.name, '-', p.id), p.name || null, 'is ' || p.featured", ["Harbour-1", null, "is true"]],
  ["substring(p.name, 4), substring(p.name, 2, 3), substring(p.name from 0 for 2)", ["bour", "arb", "Ha"]],
  ["trim(' a '), trim(leading 'x' from 'xax'), trim(trailing 'x' from 'xax')", ["a", "ax", "xa"]],
  ["lower('ŠÉ'), UPPER('šé'), length('é😀')", ["šé", "ŠÉ", 2]],
  ["locate('r', p.name), locate('r', p.name, 4), locate('h', p.name)", [3, 7, 0]],
  ["locate(:a, :b), trim(both '?' from :b)", [2, "ab"], { a: "a", b: "?ab?" }],
  [
    "concat('n', (select count(q) from Photo q where q = p)), cast((select sum(q.views) from Photo q where q = p) as string)",
    ["n1", "120"],
  ],
  ["trim(both '?' from concat(:b, p.name)), trim(leading ':' from p.name)", ["ab?Harbour", "Harbour"], { b: "?ab?" }],
  ["coalesce(null, p.name), nullif(p.views, 120), nullif(p.views, 1)", ["Harbour", null, 120]],
  ["upper(coalesce(:s, null)), nullif(:s, null), case when p.id = 1 then 'a:?' end", ["É", "é", "a:?"], { s: "é" }],
  ["coalesce(:n, null), case when p.id = 2 then null else :n end", [2, 2], { n: 2 }],
  ["cast('12' as integer), cast(p.rating as integer), cast(p.id as float) / 2", [12, 4, 0.5]],
  ["cast(p.views as string), cast(p.views as boolean), cast('2020-02-03' as date)", ["120", true, "2020-02-03"]],
  ["extract(year from p.takenOn), extract(quarter from p.takenOn), extract(day from p.takenOn)", [2023, 3, 1]],
  ["extract(month from p.updatedAt), extract(second from p.updatedAt)", [5, 0]],
  ["current_date > p.takenOn, current_timestamp > p.updatedAt", [true, true]],
  ["function('replace', p.name, 'r', 'l')", "Halboul"],
  ["case when p.views > 200 then 'hot' when p.views > 100 then 'warm' else 'cold' end", "warm"],
  ["case p.visibility when 'private' then 1 end, case p.id when 1 then 1.5 else 2 end", [null, 1.5]],
  ["p.featured, p.views > 500, p.tags is empty, size(p.tags)", [true, false, false, 2]],
  ["p.price, coalesce(p.price, 0), p.price + 0", [12.5, 12.5, 1250]],
  ["p.takenOn, p.updatedAt, p.visibility", ["2023-07-01", new Date("2024-05-01T12:00:00Z"), "public"]],
  ["p.album.owner.profile.settings", { theme: "dark" }],
  ...[":x", ":...x", "?", "$1", "$&", "a\\b", "\\", "p.name", " p.album.name ", '"p"', "--", ":toman_slot_0"].map(
    (text): Case => [`'${text}', :x`, [text, "bound"], { x: "bound" }],
  ),
  ["'it''s', '\\''', ''", ["it's", "\\'", ""]],
];

const conditions: Case[] = [
  ["p.views = 45", [2, 3]],
  ["p.views <> 45 and p.views != 0 and p.views <= 7", [5, 7]],
  ["p.id = 1 or p.id = 2 and not p.featured", [1, 2]],
  ["p.views BETWEEN 7 AND :most", [2, 3, 5], { most: 45 }],
  ["p.views not between 2 and 120", [4, 6]],
  ["p.views > :n", [1, 2, 3, 4], { n: 44.5 }],
  ["p.name like 'S%'", [4, 6]],
  ["p.name like 's%'", []],
  ["p.name not like '_u%' and p.id < 5", [1, 2]],
  ["p.description like '%!%%' escape '!'", [3]],
  ["p.description like '100\\%%'", []],
  ["p.description like :pattern escape '\\'", [3], { pattern: "100\\%%" }],
  ["p.id in (1, :n, 2 + 1)", [1, 2, 3], { n: 2 }],
  ...["in :ids", "in (:ids)", "in (:...ids)"].map((form): Case => [`p.id ${form}`, [2, 4], { ids: [4, 2, 99] }]),
  ["p.id in :ids", [], { ids: [] }],
  ["p.rating not in :ids", [1, 2, 3, 4, 5, 6, 7], { ids: [] }],
  ["p.visibility in :kinds", [3], { kinds: ["friends"] }],
  ["size(p.tags) = :n", [], { n: 1.5 }],
  ["size(p.tags) > coalesce(:n, 0.5)", [1, 4, 5], { n: 1.5 }],
  ["p.rating = case when p.featured then :high else :low end", [1, 2, 5], { high: 4.5, low: 3 }],
  ["p.takenOn = coalesce(:day, :other)", [2], { day: null, other: "2023-07-02" }],
  ["p.updatedAt > coalesce(:since, current_timestamp)", [], { since: null }],
  ["p.visibility = case when p.featured then 'public' else 'friends' end", [1, 3, 4]],
  ["p.visibility = coalesce(:kind, 'friends')", [3], { kind: null }],
  ["p.rating is null", [3, 6, 7]],
  ["p.featured is true", [1, 4]],
  [":name is null or p.name = :name", [3], { name: "Dunes" }],
  ["p.takenOn >= '2023-12-31'", [4, 5]],
  ["p.price = :price", [1], { price: 12.5 }],
  ["p.price = 1250", [1]],
  ["p.tags is empty", [3, 6, 7]],
  ["p.feedback is not empty", [1, 4]],
  [":tag member of p.tags", [4, 5], { tag: 3 }],
  [":tag not member of p.tags", [3, 4, 6, 7], { tag: { id: 1 } }],
  ["exists (select r from Print r where r.photo = p and r.wall.colour = 'blue')", [2]],
  ["p.views > (select avg(q.views) from Photo q where q.album = p.album)", [1, 4]],
  ["p not in (select r.photo from Print r)", [3, 5, 6, 7]],
];

describeEachDatabase("expressions", sampleModel, (db) => {
  describe("values", () =>
    testRows(
      db,
      values.map(([text, row, params]) => [text, [row], params]),
      (list) => `select ${list} from Photo p where p.id = 1`,
    ));
  describe("conditions", () => testRows(db, conditions, photosWhere));
});
