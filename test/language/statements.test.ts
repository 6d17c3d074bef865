import { describe } from "vitest";
import { describeEachDatabase, sampleModel } from "../support";
import { type Case, testRows } from "./rows";

const long = "anAliasThatIsLongerThanAnyDatabaseAllows".repeat(8);

// prettier-ignore
const relations: Case[] = [
  ["select p.album.name, p.album.id from Photo p where p.id > 4 order by p.id", [["Mountains", 2], [null, null], [null, null]]],
  ["select p.id from Photo p join p.album a where p.id > 4", [5]],
  ["select a.id, count(p) from Album a left outer join a.photos p group by a.id order by a.id", [[1, 3], [2, 2], [3, 0]]],
  ["select u.profile.bio from Person u order by u.id", ["Shoots at dawn", "Film only", null, null]],
  ["select f.person.login from Profile f order by f.id", ["ada", "ben", null]],
  ["select f.id from Profile f where f.person is null", [3]],
  ["select u.mentor.mentor.login, size(u.mentees) from Person u order by u.id", [[null, 2], [null, 1], ["ada", 0], [null, 0]]],
  ["select u.address.position.latitude from Person u where u.address.city = 'Lima'", [-12.05]],
  ["select p.id from Tag t inner join t.photos p where t.label = 'water' order by p.id", [1, 2, 5]],
  ["select size(t.photos) from Tag t order by t.id", [3, 2, 2, 0]],
  ["select r.wall.colour, r.wall.number from Print r order by r.id", [["white", 1], ["white", 1], ["blue", 1], [null, null]]],
  ["select size(w.prints) from Wall w order by w.room, w.number", [2, 0, 1]],
  ["select count(distinct r.wall), count(r.wall) from Print r", [[2, 3]]],
  ["select r.id from Print r where r.wall = :wall", [3], { wall: { room: "west", number: 1 } }],
  ["select w.colour from Wall w where w in (select r.wall from Print r) order by w.colour", ["blue", "white"]],
  ["select f.id from Feedback f order by f.id", [1, 2, 3, 4, 5]],
  ["select c.id from Comment c where c.id = 1 or c.id = 4", [1]],
  ["select p.id, v.stars from Photo p left join Vote v on v.photo = p where p.id < 3 order by p.id", [[1, 4], [2, null]]],
  ["select s.name, a.owner.login from AlbumStats s join Album a on a.id = s.albumId where s.topViews = 300", [["Mountains", "ben"]]],
  ["select a.id, u.id from Album a, Person u where a.owner = u and u.login = 'ben'", [[2, 2]]],
  ["select o.from, o.desc, o.select, o.user.login from Order o where o.count = 2 order by o.group", [["web", "Gift wrap", true, "ada"]]],
];

// prettier-ignore
const clauses: Case[] = [
  ["select distinct p.rating from Photo p order by p.rating", [3, 4.5, 5, null]],
  ["select distinct p.rating as r from Photo p order by r desc", [null, 5, 4.5, 3]],
  ["select distinct p.rating r from Photo p order by r nulls first", [null, 3, 4.5, 5]],
  ["select distinct p.rating r from Photo p order by r desc nulls last", [5, 4.5, 3, null]],
  ["select distinct p.visibility from Photo p order by p.visibility", ["friends", "private", "public"]],
  ["select count(*), count(p.rating), count(distinct p.views), sum(p.views), avg(p.id) from Photo p", [[7, 4, 6, 519, 4]]],
  ["select min(p.price), max(p.takenOn), max(p.featured), min(p.visibility) from Photo p", [[8, "2024-01-01", true, "friends"]]],
  ["select count(p), sum(p.views), max(p.name) from Photo p where p.id < 0", [[0, null, null]]],
  ["select sum(p.views) / count(p) from Photo p", [74]],
  ["select a.name, count(p) as n from Album a join a.photos p group by a having n > :n", [["Seaside", 3]], { n: 2 }],
];

// prettier-ignore
const composition: Case[] = [
  ["select p.id, t.label from Photo p left join p.tags t on t.label = 'dawn' where p.id < 4 order by p.id", [[1, "dawn"], [2, null], [3, null]]],
  ["select f.id from Photo p left join p.feedback f on f.author.mentor.login = 'ada' where p.id = 1", [1]],
  ["select t.id, p.id from Tag t left join t.photos p on p.album.owner.login = 'ben' order by t.id, p.id", [[1, 5], [2, 4], [3, 4], [3, 5], [4, null]]],
  ["select u.login from Photo p join Person u on u = p.album.owner.mentor where p.id = 4", ["ada"]],
  ["select p.id from Photo p where exists (select c from Comment c where c.author = p.album.owner.mentor and c.photo = p)", [4]],
  ["select p.album.owner.login, sum(p.views) from Photo p group by p.album.owner.login having p.album.owner.login <> 'x' order by p.album.owner.login desc", [["ben", 307], ["ada", 210]]],
  ["select p.views / :n, count(*) from Photo p group by p.views / :n order by p.views / :n", [[0, 5], [1, 1], [3, 1]], { n: 100 }],
  ["select p.views / :n + 1 from Photo p group by p.views / :n having p.views / :n > 0 order by p.views / :n", [2, 4], { n: 100 }],
  ["select coalesce(p.album.name, ':none?') as k, count(*) from Photo p group by coalesce(p.album.name, ':none?') having count(*) = 2 order by length(coalesce(p.album.name, ':none?'))", [[":none?", 2], ["Mountains", 2]]],
  ["select size(p.tags) as n, count(*) from Photo p group by size(p.tags) having size(p.tags) > 0 order by n", [[1, 1], [2, 3]]],
  ["select a.id, (select count(p) from Photo p where p.album = a) as n from Album a order by n", [[3, 0], [2, 2], [1, 3]]],
  [`select ${long}1.id as ${long}3, ${long}2.name from Photo ${long}1 join ${long}1.album ${long}2 where ${long}2.id = 2 order by ${long}3 desc`, [[5, "Mountains"], [4, "Mountains"]]],
  ["select 'all' as k from Photo p group by k", ["all"]],
  ["select 1 as k, count(*) from Photo p where p.id < 0 group by k", []],
  ["select - (-3) as k, count(*) from Photo p group by k order by k", [[3, 7]]],
  ["select distinct not true as k from Photo p order by k", [false]],
  ["select p.id, P.id from Photo p, Person P where p.id = 1 and P.id = 2", [[1, 2]]],
];

describeEachDatabase("statements", sampleModel, (db) => {
  describe("relations", () => testRows(db, relations));
  describe("clauses", () => testRows(db, clauses));
  describe("composition", () => testRows(db, composition));
});
