import fc from "fast-check";
import { testSeed } from "../support/seed";

// Well-typed statements over the sample model. Text is never ordered or matched by =, which follow the collation.

type Text = fc.Arbitrary<string>;
type Type = "int" | "float" | "text" | "bool" | "date";

export const params = { n: 2, big: 300, x: 2.5, s: "public", day: "2023-07-02", yes: true, ids: [1, 4, 45], none: [] };

export const runs = (numRuns: number) => ({
  seed: testSeed(),
  numRuns: Number(process.env.TOMAN_TEST_RUNS ?? numRuns),
});

/** Fills each `#` of a template from the next arbitrary. */
function shape(template: string, ...parts: Text[]): Text {
  return fc.tuple(...parts).map((texts) => {
    let next = 0;
    return template.replaceAll("#", () => texts[next++]!);
  });
}

const oneOf = (choices: string): Text => fc.constantFrom(...choices.split(";"));
const comparison = oneOf("=;<>;<;<=;>;>=");

const LEAVES: Record<Type, Text> = {
  int: oneOf(
    "p.id;p.views;p.album.id;p.album.owner.mentor.id;0;1;-3;7;:n;:big;size(p.tags);size(p.feedback);" +
      "(select max(v.stars) from Vote v where v.photo = p);(select sum(r.width) from Print r where r.photo = p)",
  ),
  float: oneOf("p.rating;0.5;-2.25;(:x + 0)"),
  text: oneOf("p.name;p.description;p.album.name;p.visibility;p.album.owner.lastName;'a';'';' É:x? ';'a\\b';:s"),
  bool: oneOf(
    "p.featured;true;false;:yes;p.album is null;p.tags is empty;p.visibility = 'public';p.visibility < 'public';" +
      "1 member of p.tags;exists (select c from Comment c where c.photo = p and c.author.mentor.id = 1)",
  ).map((text) => `(${text})`),
  date: oneOf("p.takenOn;cast('2023-12-31' as date);coalesce(p.takenOn, :day)"),
};

function deeper({ int, float, text, bool, date }: Record<Type, Text>): Record<Type, Text> {
  const number = fc.oneof(int, float);
  const choices = (type: Text) => [
    type,
    shape("case when # then # else # end", bool, type, type),
    shape("case when # then # end", bool, type),
    shape("coalesce(#, #)", type, type),
  ];
  return {
    int: fc.oneof(
      ...choices(int),
      shape("(# # #)", int, oneOf("+;-;*;/;%"), int),
      shape("#(#)", oneOf("abs;- "), int),
      shape("#(#)", oneOf("floor;ceiling;round"), number),
      shape("cast(# as integer)", fc.oneof(number, bool)),
      shape("nullif(#, #)", int, int),
      shape("length(#)", text),
      shape("locate(#, #)", text, text),
      shape("locate(#, #, #)", text, text, LEAVES.int),
      shape("extract(# from #)", oneOf("year;quarter;month;day"), date),
    ),
    // Only operations that are exact in binary, so that no rounding error tips a floor or a comparison.
    float: fc.oneof(
      ...choices(float),
      shape("(# # #)", float, oneOf("+;-;*;%"), number),
      shape("(# / #)", float, oneOf("0;2;:n;0.5")),
      shape("abs(#)", float),
      shape("round(#, 0)", float),
      shape("cast(# as float)", int),
    ),
    text: fc.oneof(
      ...choices(text),
      shape("(# || #)", text, fc.oneof(text, int, date, shape("(not #)", bool))),
      shape("#(#)", oneOf("lower;upper;trim"), text),
      shape("trim(# 'a' from #)", oneOf("leading;trailing;both"), text),
      shape("substring(#, #)", text, int),
      shape("substring(#, #, #)", text, int, int),
    ),
    bool: fc.oneof(
      ...choices(bool),
      shape("(# # #)", number, comparison, number),
      shape("(# # #)", date, comparison, date),
      shape("(# # #)", bool, oneOf("and;or;=;<>"), bool),
      shape("(not #)", bool),
      shape("(# is #)", fc.oneof(number, text, bool, date), oneOf("null;not null")),
      shape("(# between # and #)", number, number, number),
      shape("(# # (#, #))", int, oneOf("in;not in"), int, int),
      shape("(# # #)", int, oneOf("in;not in"), oneOf(":ids;:none;(select q.album.id from Photo q)")),
      shape("(# like #)", text, fc.oneof(text, oneOf("'%a%';'_a%';'%\\%';'%É%'"))),
    ),
    date: fc.oneof(...choices(date)),
  };
}

const { int, float, text, bool, date } = deeper(deeper(LEAVES));
const sortable = fc.oneof(int, float, bool, date);
const value = fc.oneof(sortable, text);
const direction = oneOf("asc;desc;asc nulls first;desc nulls last");
const aggregate = fc.oneof(
  oneOf("count(*);count(distinct p.album)"),
  shape("#(#)", oneOf("sum;avg;min;max;count"), fc.oneof(int, float)),
  shape("#(#)", oneOf("min;max"), fc.oneof(bool, date)),
);

/** Each has a total order. */
export const statements: Text = fc.oneof(
  shape("select p.id, #, # from Photo p order by p.id", value, value),
  shape("select p.id from Photo p where # order by coalesce(#, null) #, p.id", bool, sortable, direction),
  shape(
    "select p.id, t.id from Photo p # p.tags t on t.id > 2 or # order by p.id, t.id",
    oneOf("join;left join"),
    bool,
  ),
  shape("select a.id, p.id from Album a left join a.photos p on # order by a.id, p.id", bool),
  shape("select distinct # as k from Photo p order by k #", sortable, direction),
  shape("select # as k, # from Photo p group by k order by k #", sortable, aggregate, direction),
  shape("select # as k, count(*) from Photo p group by k having k is not null or count(*) > :n order by k", sortable),
  shape("select #, # from Photo p where #", aggregate, aggregate, bool),
);
