import { createDataSource } from "./business";

/** For `toman check` and `toman sql`, which want an instance and never connect. */
export const dataSource = createDataSource();
