export { TODefinitionError, TOError, TOValueError } from "../errors/errors";
export { clone } from "./clone";
export { convert } from "./converters";
export { defineConverter, flip } from "./converters/converter";
export { byClass, byKind, defineMapper, lazy, same, spread } from "./define";
export type { Converter, Mapper, MapperOptions, Mapping } from "./types";
