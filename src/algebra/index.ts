export { extractData } from "../query/extract.js";
export { ALL, fieldNode, responseKey } from "../query/tree.js";
export type {
  Argument,
  DataRequest,
  Directive,
  Document,
  Field,
  Fragment,
  FragmentSpread,
  InlineFragment,
  InputValue,
  Operation,
  Selection,
  SyntheticSelection,
  VariableDefinition,
} from "../query/tree.js";
export type { Member, NamedType } from "../schema/model.js";
export {
  argumentsIn,
  filterArguments,
  getArgument,
  mapArguments,
  substituteArgument,
  toArguments,
  valuesIn,
  type Reach,
} from "./arguments.js";
export { dataPaths } from "./data-paths.js";
export { containsList, print, toQuery } from "./documents.js";
export {
  filterSelections,
  foldSelections,
  mapFields,
  mapSelections,
  selectionsIn,
  type Replacement,
} from "./selections.js";
export { add, combine, contains, merge, remove, select, split } from "./sets.js";
export { inlineFragments, type Rewritten, type Tree } from "./trees.js";
export {
  filterVariableDefinitions,
  inferVariableDefinitions,
  mapVariableDefinitions,
  pruneUndefined,
  variableDefinitionsIn,
  variablesIn,
} from "./variables.js";
