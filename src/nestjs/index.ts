import * as common from "@nestjs/common";
import * as core from "@nestjs/core";
import * as rxjs from "rxjs";
import { useNest } from "./nest";

useNest({ common, core, rxjs });

export * from "./api";
