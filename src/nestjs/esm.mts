import * as common from "@nestjs/common";
import * as core from "@nestjs/core";
import * as rxjs from "rxjs";
import { useNest } from "./nest.js";

useNest({ common, core, rxjs });

// By name, because `export *` would pass on `__esModule` too.
export { getTOManagerToken, InjectTOManager, TOBody, TOList, TomanModule, TOResponse } from "./api.js";
export type * from "./api.js";
