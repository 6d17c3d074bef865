import { configOn } from "./config.mjs";

export default configOn("mysql=5.7.20", "test/oracle-mysql/skip-on-5.7.ts");
