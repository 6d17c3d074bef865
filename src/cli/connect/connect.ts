import type { TOClass } from "../../declaration/types";
import { messageOf } from "../../errors/describe";
import { TOError } from "../../errors/errors";
import { Plans } from "../../plan/plans";
import type { Planning } from "../../plan/sql/sql-writer";
import type { Column } from "../../resolve/model/entity-model";
import { engineOf, plansUnder } from "../../runtime/connection/engine";
import type { Finding } from "../outcome";
import { declaredProperty } from "../project/declarations";
import { positionOfNode, positionOfSite } from "../project/positions";
import type { Project } from "../project/project";
import { findingOf } from "../project/to-classes";
import { allStatements, type Preparable } from "../statements";
import { withConnection, type Connection } from "./connection";
import { compareTable, type Difference, type Use } from "./differences";

/** A class's statements, and the columns that they name. */
interface Planned {
  readonly cls: TOClass;
  readonly statements: readonly [title: string, statement: Preparable][];
  readonly uses: readonly Use[];
  /** Why there are no statements. */
  readonly refusal?: string;
}

export function checkAgainstDatabase(
  project: Project,
  classes: readonly TOClass[],
): Promise<{ findings: Finding[]; prepared: number }> {
  return withConnection(project, async (connection) => {
    // The server's version has a say in the SQL.
    const { planning } = plansUnder(engineOf(connection.dataSource), project.scopes);
    const planned = plansOf(project, planning, classes);
    const differences = await compareTables(
      connection,
      planned.flatMap(({ uses }) => uses),
    );
    const missing = differences.flatMap(({ blocks = [] }) => blocks);
    const findings = differences.map((difference) => findingFor(project, difference));
    let prepared = 0;
    for (const { cls, statements, uses, refusal } of planned) {
      if (refusal) findings.push(findingOf(project, cls, { message: `${cls.name}: ${refusal}` }));
      // The database would only say again that something is missing.
      if (uses.some((use) => missing.includes(use))) continue;
      const titlesByProblem = new Map<string, string[]>();
      for (const [title, statement] of statements) {
        const problem = await problemWith(connection, statement);
        if (problem === undefined) prepared++;
        else titlesByProblem.set(problem, [...(titlesByProblem.get(problem) ?? []), `"${title}"`]);
      }
      for (const [problem, titles] of titlesByProblem) {
        const message = `${cls.name}: The database cannot prepare ${titles.join(", ")}: ${problem.replace(/\.?$/, ".")} Mend the fragment, or add what it needs in a migration.`;
        findings.push(findingOf(project, cls, { message }));
      }
    }
    return { findings, prepared };
  });
}

function plansOf(project: Project, planning: Planning, classes: readonly TOClass[]): Planned[] {
  // Subscribers decide what a plan reads. They are there only now, since TypeORM would tell them of each query.
  const { subscribers } = planning.dataSource;
  subscribers.push(...project.planning.dataSource.subscribers);
  const planned = classes.map((cls): Planned => {
    const uses: Use[] = [];
    const onColumn = (column: Column, use: string): void => {
      if (!column.isVirtualProperty) uses.push({ cls, column, isAssigned: use === "assigned" });
    };
    try {
      return { cls, statements: allStatements(new Plans({ ...planning, onColumn }).of(cls)), uses };
    } catch (error) {
      if (!(error instanceof TOError)) throw error;
      return { cls, statements: [], uses, refusal: error.message };
    }
  });
  subscribers.length = 0;
  return planned;
}

async function compareTables(
  { dataSource, runner, inspector }: Connection,
  uses: readonly Use[],
): Promise<Difference[]> {
  const differences: Difference[] = [];
  const tableOf = ({ column }: Use): string => column.entityMetadata.tablePath;
  for (const path of new Set(uses.map(tableOf))) {
    const table = await inspector.table(dataSource.driver, runner, path);
    differences.push(
      ...compareTable(
        dataSource.driver,
        inspector,
        table,
        uses.filter((use) => tableOf(use) === path),
      ),
    );
  }
  return differences;
}

async function problemWith(
  { dataSource, runner, inspector }: Connection,
  statement: Preparable,
): Promise<string | undefined> {
  let count = 0;
  const add = (): string => dataSource.driver.createParameter(`p${count}`, count++);
  try {
    await inspector.prepare(runner, statement.specimen({ add, reusable: true }));
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** At the entity's property, or else at the entity, or else at a class that uses it. */
function findingFor({ modules }: Project, { use, isOfTable, severity, problem }: Difference): Finding {
  const { entityMetadata: entity, propertyPath, relationMetadata, isVirtual } = use.column;
  const path = isVirtual && relationMetadata ? relationMetadata.propertyPath : propertyPath;
  const name = isOfTable ? undefined : declaredProperty(modules, entity, path.split("."))?.name;
  const position = name
    ? positionOfNode(name)
    : (positionOfSite(modules, { owner: entity.target as object }) ?? positionOfSite(modules, { owner: use.cls })!);
  return { ...position, severity, message: `${entity.name}${isOfTable ? "" : `.${path}`}: ${problem}` };
}
