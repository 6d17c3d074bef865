import type { TOManager } from "toman";
import { type DataSource, EntitySchema } from "typeorm";
import { declareTO, type TestDatabase } from "../support";

export const Account = new EntitySchema<any>({
  name: "Account",
  columns: {
    id: { type: Number, primary: true },
    code: { type: String, unique: true },
    balance: { type: Number },
    version: { type: Number, version: true, default: 1 },
  },
});

/** Four accounts, numbered from 1, with the codes "a1" to "a4". */
export function accounts(balance = 0, options: object = {}) {
  const rows = () => [1, 2, 3, 4].map((id) => ({ id, code: `a${id}`, balance }));
  return { entities: [Account], seed: (ds: DataSource) => ds.manager.insert(Account, rows()), options };
}

const write = "update Account a set a.balance = :balance";

export const BalanceTO = declareTO({ id: "a.id = :id", read: "select a.id, a.balance from Account a", write }, [
  "id",
  "balance",
]);

/** Its write reads first, to find the row's key. */
export const ByCodeTO = declareTO({ id: "a.code = :code", read: "select a.code, a.balance from Account a", write }, [
  "code",
  "balance",
]);

export const AccountTO = declareTO(
  {
    id: "a.id = :id",
    read: "select a.id, a.code, a.balance, a.version from Account a",
    write: `${write}, a.code = :code`,
  },
  ["id", "code", "balance", "version"],
);

export const balance = (id: number, balance: number) => Object.assign(new BalanceTO(), { id, balance });
export const byCode = (id: number, balance: number) => Object.assign(new ByCodeTO(), { code: `a${id}`, balance });
export const newAccount = (id: number) => Object.assign(new AccountTO(), { id, code: `a${id}`, balance: 0 });
export const fill = (toMan: TOManager, id: number) => toMan.updateTO(balance(id, 1));

export async function balancesIn({ ds }: TestDatabase): Promise<number[]> {
  return (await ds.query("select balance from account order by id")).map((row: any) => row.balance);
}

export const ignore = () => undefined;
export const undo = new Error("undo");
