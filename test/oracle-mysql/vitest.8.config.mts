import { configOn } from "./config.mjs";

export default configOn(process.env.TOMAN_TEST_MYSQL_PACKAGE ?? "mysql-server=8.4.2");
